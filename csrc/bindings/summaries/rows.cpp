// Rows -> Comoments: by the kernels if the columns are few, and else with NumPy's BLAS.
#include "summaries/rows.hpp"

#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "summaries/summarize.hpp"

namespace pkafast {
namespace {

// The kernels get this many values at a time, which keeps Ctrl-C prompt.
constexpr Index kNarrowValues = 1 << 24;
// BLAS gets centred blocks of at most 16 MB, and gives back at most 8 MB at a time.
constexpr Index kWideRows = 4096, kCentredValues = 1 << 21, kGramValues = 1 << 20, kGramRows = 256;

Index size_of(const Table& table) { return table.groups[0].rows.length * table.columns; }

Comoments summarize_wide(const Tables& tables, NanPolicy policy, Findings& findings,
                         py::object* square) {
  const npy_intp p = tables.width(),
                 step = std::min({tables.rows(), kWideRows, kCentredValues / p});
  const py::object room = python::aligned_lines(p, step);
  Comoments whole(p);
  Cells block = Cells::empty({}, {p});
  findings |= each_block(tables, policy, step, [&](const Table& table, py::handle) {
    const Index rows = table.groups[0].rows.length;
    const Doubles centred(room);
    Findings found;
    {
      const ReleasedIfLarge released(size_of(table));
      found = kernels().centre_table(table, centred.data, centred.size / p, block.data());
    }
    accepted(found, policy);
    const py::object lines = room[py::make_tuple(py::ellipsis(), py::slice(0, rows, 1))];
    if (square && rows == tables.rows()) {
      *square = python::upper_triangle(lines, kGramRows);
      std::swap(whole.columns, block);
      return found;
    }
    const Index band = std::min<Index>({p, kGramRows, kGramValues / p});
    for (Index first = 0; first < p; first += band) {
      const npy_intp shape[] = {std::min(band, p - first), p - first};
      const py::object gram = new_array(2, shape, NPY_DOUBLE);
      python::multiply_band(lines[py::slice(first, p, 1)], gram);
      kernels().merge_cross(whole.complete(), {p, block.data(), nullptr},
                            {Doubles(gram).data, first, first + shape[0]});
    }
    whole.columns.merge(block);
    return found;
  });
  return whole;
}

Index values_in(Reduction&& input) {
  Findings findings = 0;
  return summarize(input, {}, findings)[0].count;
}

bool starts_with_gaps(const ColumnsOf& columns) {
  const Data table = columns.table();
  Reduction head(table, Axes::range(0, 2), NanPolicy::omit);
  head.narrow(0, 0, std::min(table.length(0), 1 + 2048 / std::max<Index>(1, table.length(1))));
  return head.size() > values_in(std::move(head));
}

// Rows of no weight are not counted.
Index weighed_rows(const Tables& tables) {
  const Data& weights = tables.weights;
  if (!weights) return tables.rows();
  const Axes all = Axes::range(0, weights.rank());
  const Index positive = values_in(Reduction(weights, all, NanPolicy::omit, {weights, all}));
  return product_of(weights.shape()) == 1 ? positive * tables.rows() : positive;
}

// Fills a new group. Returns false unless the columns are an array of real numbers.
bool find_in_array(const ColumnsOf& columns, NanPolicy policy, ColumnGroup& group) {
  if (columns.data.is_container() || columns.data.rank() == 0) return false;
  PyArrayObject* const array = columns.data.array();
  const Index down = PyArray_STRIDE(array, columns.is_transposed);
  const Index across = PyArray_NDIM(array) == 2 ? PyArray_STRIDE(array, !columns.is_transposed) : 0;
  group.rows = {columns.rows(), {down}, true};
  group.columns = {columns.width(), {across}, false};
  group.omit_nan = omits_nan(policy, array);
  return describe(array, group.inputs[kValues]);
}

__attribute__((noinline)) Findings each_block_of_any(
    const Tables& tables, NanPolicy policy, Index step,
    const std::function<Findings(const Table&, py::handle)>& visit, py::handle reader) {
  std::vector<Reduction> inputs;
  std::vector<ColumnGroup> groups;
  inputs.reserve(tables.each.size());
  groups.reserve(tables.each.size());
  for (const ColumnsOf& columns : tables.each) {
    Reduction& input = inputs.emplace_back(
        columns.table(), Axes::range(0, 1), policy,
        placed_on_rows(inputs.empty() ? tables.weights : Data(), tables.rows()));
    if (input.is_whole()) groups.push_back(column_group(input.request));
  }
  const auto take = [&](py::handle read) {
    return accepted(
        visit(Table{groups.data(), static_cast<Index>(groups.size()), tables.width()}, read),
        policy);
  };
  if (!reader && groups.size() == inputs.size() && tables.rows() <= step) return take({});

  py::list pieces;
  for (Reduction& input : inputs) pieces.append(input.pieces());
  Findings findings = 0;
  const py::object blocks = python::row_blocks(pieces, step, or_none(reader));
  while (const py::object block = next_piece_of(blocks)) {
    Index columns = 0;
    groups.clear();
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      for (const py::handle views : item_of(block, 1 + k)) {
        Request piece;
        inputs.front().point_at(views, piece);
        groups.push_back(column_group(piece));
        columns += groups.back().columns.length;
        require_size(groups.back().rows.length, groups[0].rows.length);
      }
    }
    require_size(columns, tables.width());
    findings |= take(reader ? item_of(block, 1 + inputs.size()) : py::object());
  }
  return findings;
}

}  // namespace

Findings each_block(const Tables& tables, NanPolicy policy, Index step,
                    const std::function<Findings(const Table&, py::handle)>& visit,
                    py::handle reader) {
  // One block of one or two arrays needs no Reduction.
  ColumnGroup groups[2];
  const Index count = tables.each.size();
  bool is_one_block = !reader && !tables.weights && count <= 2 && tables.rows() <= step;
  for (Index i = 0; is_one_block && i < count; ++i)
    is_one_block = find_in_array(tables.each[i], policy, groups[i]);
  if (!is_one_block) return each_block_of_any(tables, policy, step, visit, reader);
  return accepted(visit(Table{groups, count, tables.width()}, {}), policy);
}

Index Tables::width() const {
  Index width = 0;
  for (const ColumnsOf& columns : each) width += columns.width();
  return width;
}

Comoments summarize_rows(const Tables& tables, NanPolicy policy, Findings& findings,
                         py::object* square) {
  const Index p = tables.width();
  check_width(p, false);
  const bool is_empty = tables.rows() == 0 || p == 0;
  const bool is_wide = !is_empty && p > kernels().narrow_table;
  Comoments whole = is_wide ? summarize_wide(tables, policy, findings, square) : Comoments(p);
  if (is_empty) return whole;
  if (!is_wide) {
    findings |= each_block(tables, policy, kNarrowValues / p, [&](const Table& table, py::handle) {
      const ReleasedIfLarge released(size_of(table));
      return fold_table(table, whole.complete());
    });
  }
  if (!is_finite(whole.columns[0].weight.high)) refuse_weights();
  return whole;
}

// Rows without gaps have a far cheaper summary, so a batch that starts without any gets that first.
Comoments summarize_pairs(const Tables& tables) {
  const Index p = tables.width();
  check_width(p, true);
  if (tables.rows() == 0 || p == 0) return Comoments(p);
  if (std::none_of(tables.each.begin(), tables.each.end(), starts_with_gaps)) {
    Findings findings = 0;
    Comoments complete = summarize_rows(tables, NanPolicy::omit, findings);
    if (complete.columns[0].count == weighed_rows(tables)) return complete;
  }
  Comoments whole(p);
  whole.gappy = Buffer::zeros(whole.cells() * kDoublesIn<Pair<>>);
  const Index step =
      std::min<Index>(1 << 20, std::max<Index>(1, kProductsAtOnce / (p * p) >> 9) << 9);
  each_block(tables, NanPolicy::propagate, step, [&](const Table& table, py::handle) {
    const ReleasedIfLarge released(size_of(table));
    return fold_pairs(table, {p, whole.gappy.data()});
  });
  for (Index i = 0; i < p; ++i) {
    if (!is_finite(whole.pair(i, i).x.weight.high)) refuse_weights();
  }
  return whole;
}

}  // namespace pkafast
