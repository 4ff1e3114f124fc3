// Arrays of whole cells. Unlike Cells, they keep each state's fields together, so that a push
// touches one cache line and a part of the array is an array of states too.
#include "api/arrays.hpp"
#include "states/readings.hpp"
#include "threads/threads.hpp"
#include "windows/ticks.hpp"

namespace pkafast {
namespace {

Moments<> bin_at(const char* address) { return read_as<Moments<>>(address); }

void set_bin(char* address, const Moments<>& state) {
  __builtin_memcpy(address, &state, sizeof state);
}

Cells cells_in(ArrayView bins) {
  Cells cells({}, bins.shape());
  Index next = 0;
  bins.each_element([&](const char* bin) {
    store_cell(bin_at(bin), cells.data(), cells.count, next);
    ++next;
  });
  return cells;
}

// Throws, and changes nothing, if a bin cannot hold the result.
void merge_into(ArrayView bins, const Cells& parts) {
  Cells whole = cells_in(bins);
  whole.merge(parts);
  Index next = 0;
  bins.each_element([&](char* bin) {
    set_bin(bin, whole[next]);
    ++next;
  });
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_update_bins(const pkafast_array* bins, const pkafast_array* given,
                        const pkafast_array* weights) {
  return status_of([&] {
    const ThreadPermit permit(false);
    const ArrayView values(given);
    const Index rows_axis = 0;
    const Axes axes = axes_of(values, &rows_axis);
    const Shape shape = ArrayView(bins).shape();
    require_same_shape(values.shape().of_row(), shape);
    Request request;
    fill_request(request, values, axes, weights);
    const Cells parts({}, shape);
    accepted(summarize(request, parts, 1, reduce_request), NanPolicy::propagate);
    merge_into(bins, parts);
  });
}

int pkafast_merge_bins(const pkafast_array* bins, const pkafast_array* others) {
  return status_of([&] {
    require_same_shape(ArrayView(others).shape(), ArrayView(bins).shape(), nullptr);
    merge_into(bins, cells_in(others));
  });
}

int pkafast_decay_bins(const pkafast_array* bins, double factor) {
  return status_of([&] {
    checked_decay_factor(factor);
    ArrayView(bins).each_element([&](char* bin) { set_bin(bin, decayed(bin_at(bin), factor)); });
  });
}

int pkafast_read_bins(double* results, const pkafast_array* bins, int64_t statistic, double ddof) {
  return status_of([&] {
    const Query query{reading_of(Statistic(statistic)), {checked_finite("ddof", ddof)}};
    ArrayView(bins).each_element([&](const char* bin) {
      *results = read_cell(reinterpret_cast<const double*>(bin), 1, {}, query);
      ++results;
    });
  });
}

int pkafast_allow_push(const pkafast_array* bins, const pkafast_array* values, double weight) {
  return status_of([&] {
    require_same_shape(ArrayView(values).shape(), ArrayView(bins).shape(), nullptr);
    if (checked_weight(weight) == 0) return;
    ArrayView(bins).each_element([&](const char* bin) { check_capacity(bin_at(bin), 1, weight); });
  });
}

int pkafast_refuse_index(const pkafast_array* index, int64_t axis, int64_t length) {
  return status_of([&] {
    const Ticks number{ArrayView(index).operand(), 0};
    const Index value = converted_tick<Index>(number, 0);
    const std::string text = index->type == PKAFAST_UINT64 ? std::to_string(std::uint64_t(value))
                                                           : std::to_string(value);
    throw std::out_of_range("index " + text + " is out of range for axis " + std::to_string(axis) +
                            ", which has " + std::to_string(length) + " bins");
  });
}
