#include "groups/finder.hpp"

namespace pkafast {
namespace {

// Whether every key of the `raw` dtype is in a table as it is. Times may come as their ticks.
bool keeps_its_bits(py::handle raw, py::handle decoded, py::handle in_table) {
  const auto is_in_table = [&](py::handle dtype) {
    return PyArray_EquivTypes(as_descr(dtype), as_descr(in_table));
  };
  const bool are_ticks = PyTypeNum_ISSIGNED(as_descr(raw)->type_num) &&
                         PyTypeNum_ISDATETIME(as_descr(decoded)->type_num);
  return is_in_table(are_ticks ? decoded : raw);
}

}  // namespace

void GroupFinder::find(const std::vector<KeySource>& some, std::vector<std::int32_t>& codes,
                       py::object& heading) {
  // Together these keep the memory's hash tables below 2^15 entries, which take a megabyte or two.
  constexpr Index kMostRemembered = 24'000, kKeysAtOnce = 8192;
  const Index rows = some[0].rows();
  codes.resize(rows + kCodesAhead);
  std::fill(codes.begin() + rows, codes.end(), 0);
  Index first = 0;
  while (first < rows && !goes_to_the_table_) {
    // Integers that lie close together are not hashed, and so leave more room.
    const bool is_unhashed = met_.index() && met_.index()->hashed() == 0;
    const Index keys = kKeysAtOnce + (is_unhashed ? kMostRemembered : 0);
    const Index count = std::clamp<Index>(keys / some.size(), 1, rows - first);
    find_through_memory(some, first, count, &codes[first], heading);
    first += count;
    if (met_.index()->hashed() <= kMostRemembered) continue;
    forget();
    // No other thread may use the table while its index is closed for a search.
    const bool may_wait = std::any_of(some.begin(), some.end(), std::mem_fn(&KeySource::may_wait));
    goes_to_the_table_ = needs_no_decoding_ && !may_wait && !keys_.has_codes();
  }
  if (first < rows) table_.find_rows(some, first, rows - first, &codes[first]);
  // Python numbers the keys that are objects, and may start again only between two pieces.
  if (keys_.trim()) forget();
}

void GroupFinder::find_through_memory(const std::vector<KeySource>& some, Index first, Index rows,
                                      std::int32_t* codes, py::object& heading) {
  met_.encode(some, first, rows, true, codes);
  groups_.resize(met_.size() + 1, kNotLookedUp);
  groups_[0] = -1;
  std::int32_t* const group_of = groups_.data() + 1;
  // Until it is looked up, a label is known by its place among the fresh ones.
  constexpr std::int32_t kFirstFresh = kNotLookedUp - 1;
  std::vector<std::int32_t> fresh;
  for (std::int32_t* code = codes; code < codes + rows; ++code) {
    if (group_of[*code] == kNotLookedUp) {
      group_of[*code] = kFirstFresh - fresh.size();
      fresh.push_back(*code);
    }
    *code = group_of[*code];
  }
  if (fresh.empty()) return;
  const std::vector<std::int32_t> found = look_up(fresh, heading);
  for (std::size_t i = 0; i < fresh.size(); ++i) group_of[fresh[i]] = found[i];
  for (std::int32_t* code = codes; code < codes + rows; ++code)
    *code = *code <= kFirstFresh ? found[kFirstFresh - *code] : *code;
}

std::vector<std::int32_t> GroupFinder::look_up(const std::vector<std::int32_t>& fresh,
                                               py::object& heading) {
  std::vector<KeySource> distinct = met_.keys(fresh.data(), fresh.size());
  const py::object nesting = keys_.decode(distinct, &heading);
  table_.require_nesting(nesting);
  // One object may hold several keys.
  needs_no_decoding_ = distinct.size() == met_.dtypes.size();
  for (std::size_t k = 0; needs_no_decoding_ && k < distinct.size(); ++k)
    needs_no_decoding_ =
        keeps_its_bits(met_.dtypes[k], distinct[k].dtype(), table_.labels.dtypes[k]);
  return table_.find(std::move(distinct), nesting);
}

void GroupFinder::forget() {
  met_ = LabelCoder(rows_);
  groups_.clear();
}

}  // namespace pkafast
