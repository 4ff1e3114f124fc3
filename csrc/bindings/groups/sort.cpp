#include "groups/sort.hpp"

#include "calls/gil.hpp"

namespace pkafast {

SortedLabels sort_by_label(const Data& labels, RowSorter& sorter, py::object* heading) {
  const npy_intp rows = labels.length(0);
  const RowKeys keys(labels, 1, false);
  const py::object room = new_array(1, &rows, NPY_INT32);
  auto* const codes = static_cast<std::int32_t*>(PyArray_DATA(as_array(room)));
  LabelCoder raw(rows);
  keys.encode_all(raw, codes);
  const auto sort = [&] {
    Interrupt interrupt;
    SortedRows sorted;
    interruptibly(rows, interrupt,
                  [&] { sorted = sorter.sort(codes, rows, raw.size(), interrupt); });
    return sorted;
  };
  const SortedRows sorted = sort();
  if (sorted.labels == 0) return {sorted, {}, {}};

  // Keys may differ and yet be one label, as a UUID and its text are.
  std::vector<KeySource> found = raw.keys(sorter.codes.data(), sorted.labels);
  std::vector<py::object> before;
  for (const KeySource& key : found) before.push_back(key.object());
  const py::object nesting = keys.decode(found, heading);
  const auto is_same = [](const KeySource& key, const py::object& old) {
    return key.object().is(old);
  };
  if (std::equal(found.begin(), found.end(), before.begin(), before.end(), is_same))
    return {sorted, std::move(found), nesting};
  LabelCoder decoded;
  const std::vector<std::int32_t> merged = decoded.encode(found, 0, true);
  if (decoded.size() == sorted.labels) return {sorted, std::move(found), nesting};
  std::vector<std::int32_t> renamed(raw.size());
  for (Index k = 0; k < sorted.labels; ++k) renamed[sorter.codes[k]] = merged[k];
  for (Index row = 0; row < rows; ++row) codes[row] = codes[row] < 0 ? -1 : renamed[codes[row]];
  const SortedRows again = sort();
  return {again, decoded.keys(sorter.codes.data(), again.labels), nesting};
}

}  // namespace pkafast
