#include "states/histories/slab.hpp"

#include <algorithm>

#include "states/refusals.hpp"
#include "windows/wide_line.hpp"

namespace pkafast {

void write_results(const Arrivals& arrivals, Index place, Index rows, const double* results) {
  const ResultGrid& grid = arrivals.results;
  const Index width = grid.offsets.size(), step = grid.step;
  const SortedRows sorted = arrivals.sorted;
  const auto write = [&](Type type) __attribute__((always_inline)) {
    for (Index cell = 0; cell < width; ++cell) {
      char* const line = grid.data + grid.offsets[cell];
      for (Index i = 0; i < rows; ++i)
        write_result(results[i * width + cell], type, line + row_at(sorted, place + i) * step);
    }
  };
  if (grid.type == Type::float64) {
    write(Type::float64);
  } else {
    write(grid.type);
  }
}

void Slab::add(Index label, RowSpan kept, RowSpan fresh) {
  // It then stays in the cache between its three passes.
  constexpr Index kMostValues = 12'000;
  const Index rows = kept.count + fresh.count;
  if (rows > UINT32_MAX) refuse("a window that carries on may hold at most 2**31 rows");
  if ((edges_.back() + rows) * layout_.pitch > kMostValues) flush();
  members_.push_back({label, kept, fresh});
  edges_.push_back(edges_.back() + rows);
  has_lows_ |= kept.lows || fresh.lows;
}

void Slab::flush() {
  if (members_.empty()) return;
  gather();
  WindowRequest own = request();
  pacer_.run(move, own);
  scatter();
  members_.clear();
  edges_.resize(1);
  has_lows_ = false;
  pacer_.pause();
}

void Slab::gather() {
  const Index rows = edges_.back();
  if (rows * (1 + has_lows_) > room_) {
    const Index room = rows * (1 + has_lows_);
    reallocate(values_, room * rule_.width * rule_.series());
    reallocate(results_, room * rule_.width);
    if (rule_.is_timed()) reallocate(times_, room);
    room_ = room;
  }
  for (std::size_t k = 0; k < members_.size(); ++k) {
    gather(members_[k].kept, edges_[k]);
    gather(members_[k].fresh, edges_[k] + members_[k].kept.count);
  }
}

void Slab::gather(RowSpan rows, Index first) {
  const Index pitch = layout_.pitch, values = pitch - layout_.first_value;
  double* to = values_.get() + first * values * (1 + has_lows_);
  if (!rule_.is_timed() && !has_lows_) {
    std::copy_n(rows.highs, rows.count * pitch, to);
    return;
  }
  for (Index row = 0; row < rows.count; ++row) {
    if (rule_.is_timed()) std::memcpy(&times_[first + row], rows.highs + row * pitch, 8);
    for (Index place = (row + 1) * pitch - values; place < (row + 1) * pitch; ++place) {
      to[0] = rows.highs[place];
      if (has_lows_) to[1] = rows.lows ? rows.lows[place] : 0;
      to += 1 + has_lows_;
    }
  }
}

WindowRequest Slab::request() const {
  WindowRequest request;
  static_cast<WindowRule&>(request) = rule_;
  const Index size = has_lows_ ? 16 : 8, cell_size = size * rule_.series();
  const char* const values = reinterpret_cast<const char*>(values_.get());
  const Type type = has_lows_ ? Type::twofold : Type::float64;
  request.inputs[kFirst] = {values, type};
  if (rule_.series() == 2) request.inputs[kSecond] = {values + size, type};
  request.result = reinterpret_cast<char*>(results_.get());
  request.result_type = Type::float64;
  request.rows = edges_.back();
  request.lines = rule_.width;
  request.step = {{rule_.width * cell_size, 0, rule_.width * cell_size, 0, rule_.width * 8}};
  request.rank = rule_.width > 1;
  request.lengths[0] = rule_.width;
  request.strides[0] = {{cell_size, 0, cell_size, 0, 8}};
  if (members_.size() > 1) request.sorted = {Index(members_.size()), edges_.data()};
  if (rule_.is_timed()) {
    const Type clock = rule_.measure == Measure::real_times ? Type::float64 : Type::int64;
    request.reach.times = {{reinterpret_cast<const char*>(times_.get()), clock}, 8};
  }
  return request;
}

void Slab::scatter() const {
  for (std::size_t k = 0; k < members_.size(); ++k) {
    const auto& [label, kept, fresh] = members_[k];
    const double* const results = results_.get() + (edges_[k] + kept.count) * rule_.width;
    write_results(arrivals_, arrivals_.first_place(label), fresh.count, results);
  }
}

}  // namespace pkafast
