#include "functions/variables.hpp"

#include "functions/results.hpp"

namespace pkafast {
namespace {

PKAFAST_INLINE bool add_plain_variables(py::handle given, bool rowvar, Tables& tables) {
  Data data = Data::plain(given);
  if (!data || data.rank() > 2 || !has_kernel(data.descr())) return false;
  const bool is_transposed = rowvar && data.rank() == 2;
  tables.each.push_back({std::move(data), is_transposed});
  return true;
}

}  // namespace

bool read_plain_variables(py::handle m, py::handle y, py::handle given_rowvar, Tables& tables) {
  const bool rowvar = is_true(given_rowvar);
  tables.each.reserve(2);
  if (!add_plain_variables(m, rowvar, tables) || tables.each[0].width() == 0) return false;
  if (y.is_none()) return true;
  if (!add_plain_variables(y, rowvar, tables)) return false;
  // NumPy has a rule of its own for a y of one row.
  const Index rows = tables.each[1].rows();
  return rows == tables.rows() && (rowvar || rows != 1);
}

Tables opened_tables(py::handle descriptions, py::handle weights) {
  Tables tables{{}, Data::described(weights)};
  for (const py::handle description : descriptions) {
    tables.each.push_back({Data::described(description)});
    require_size(tables.each.back().data.rank(), 2);
    require_size(tables.each.back().rows(), tables.rows());
  }
  if (tables.each.empty()) bad_value("there are no tables");
  return tables;
}

py::object scale_down(Tables& tables, NanPolicy policy) {
  py::list all;
  for (ColumnsOf& columns : tables.each) {
    const Data table = columns.table();
    Reduction input(table, Axes::range(0, 1), policy,
                    placed_on_rows(tables.weights, tables.rows()));
    Findings ignored = 0;
    const Cells bounds = summarize(input, {2, true}, ignored);
    const py::object own = as_array_of(exponents_for(bounds), input.kept);
    all.append(own);
    columns = {Data::described(python::scaled_down(table.object(), own))};
  }
  return numpy("concatenate")(all);
}

}  // namespace pkafast
