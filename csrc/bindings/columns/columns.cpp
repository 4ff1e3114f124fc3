// Columns as Python sees them, and tables made of NumPy's arrays.
#include "columns/columns.hpp"

#include "input/arrays.hpp"

namespace pkafast {
namespace {

py::str text_of(const std::string& text) {
  return checked(PyUnicode_DecodeUTF8(text.data(), text.size(), "replace"));
}

// Long integers are read as long doubles, but their statistics are those of float64.
int stated_type(const Encoding& encoding) {
  const Encoding* values = &encoding;
  while (values->inner) values = values->inner.get();
  return values->kind == Encoding::long_integers ? NPY_DOUBLE : encoding.type;
}

// (rows, names or None, common dtype, may be missing, the first column that is not plain numbers).
py::tuple survey(const Columns& table) {
  py::object names = py::none(), dtype, odd = py::none();
  if (table.is_table) names = py::tuple(table.columns.size());
  bool may_be_missing = false;
  int last_type = NPY_NOTYPE;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    const Column& column = table.columns[c];
    if (table.is_table) PyTuple_SET_ITEM(names.ptr(), c, text_of(column.name).release().ptr());
    may_be_missing |= column.has_nulls || column.nan_is_missing;
    if (!column.encoding.holds_numbers() || !column.encoding.row_shape.empty()) {
      if (odd.is_none()) odd = py::int_(c);
      if (table.is_table) continue;
    }
    if (stated_type(column.encoding) == last_type) continue;
    last_type = stated_type(column.encoding);
    const py::object own = dtype_of(last_type);
    dtype = dtype ? checked(PyArray_PromoteTypes(as_descr(dtype), as_descr(own))) : own;
  }
  return py::make_tuple(table.rows, names, dtype ? dtype : dtype_of(NPY_DOUBLE), may_be_missing,
                        odd);
}

// (name, readable, format, extension, its metadata, the shape of a row).
py::tuple describe_column(const Columns& table, std::size_t index) {
  const Column& column = table.columns.at(index);
  const Encoding& encoding = column.encoding;
  const Shape shape(encoding.row_shape.data(),
                    encoding.row_shape.data() + encoding.row_shape.size());
  return py::make_tuple(text_of(column.name), encoding.kind != Encoding::unreadable,
                        text_of(encoding.format), text_of(encoding.extension),
                        text_of(encoding.extension_metadata), as_tuple(shape));
}

// The lines of an array with one or two axes, whose last runs along the rows.
void add_lines(std::vector<Column>& columns, Index rows, PyArrayObject* values, py::handle mask) {
  const int along = PyArray_NDIM(values) - 1;
  Operand operand;
  if (along < 0 || along > 1 || !describe(values, operand) || operand.byte_swapped)
    throw py::type_error("expected one or two axes of native real numbers");
  require_size(PyArray_DIM(values, along), rows);
  InPlace place{operand.data, PyArray_STRIDE(values, along)};
  if (!mask.is_none()) {
    PyArrayObject* hidden = as_array(mask);
    if (along || PyArray_TYPE(hidden) != NPY_BOOL || !PyArray_SAMESHAPE(hidden, values))
      throw py::type_error("a mask must be boolean, in the shape of its column");
    place.hidden = PyArray_BYTES(hidden);
    place.hidden_step = PyArray_STRIDE(hidden, 0);
  }
  const Index lines = along ? PyArray_DIM(values, 0) : 1;
  for (Index line = 0; line < lines; ++line) {
    Column& column = columns.emplace_back();
    column.encoding = Encoding::of_numpy(PyArray_TYPE(values), PyArray_ITEMSIZE(values));
    column.has_nulls = place.hidden;
    column.nan_is_missing = PyArray_ISFLOAT(values) && !place.hidden;
    place.values = operand.data + line * PyArray_STRIDE(values, 0);
    if (rows > 0) column.chunks.push_back({0, rows, nullptr, 0, nullptr, place});
  }
}

// Each part is Columns, a number of columns that cannot be read, or an array and its mask. Without
// a mask, NaN is missing, as in pandas. `places` says where each of their columns goes, unless it
// is None.
Columns side_by_side(const py::tuple& parts, Index rows, py::handle places) {
  Columns table;
  table.rows = rows;
  table.is_table = true;
  table.sources = parts;
  for (py::handle part : parts) {
    if (PyTuple_Check(part.ptr())) {
      const auto pair = py::reinterpret_borrow<py::tuple>(part);
      add_lines(table.columns, rows, as_array(pair[0]), pair[1]);
      continue;
    }
    if (PyLong_Check(part.ptr())) {
      table.columns.resize(table.columns.size() + part.cast<std::size_t>());
      continue;
    }
    const Columns& own = part.cast<const Columns&>();
    require_size(own.rows, rows);
    // A column of structs is not a column of numbers.
    table.columns.push_back(own.is_table ? Column{} : own.columns[0]);
    if (own.is_table) table.columns.back().encoding.format = "+s";
  }
  if (places.is_none()) return table;
  std::vector<Column> placed(table.columns.size());
  require_size(py::len(places), placed.size());
  auto column = table.columns.begin();
  for (py::handle place : places) placed.at(place.cast<std::size_t>()) = std::move(*column++);
  table.columns = std::move(placed);
  return table;
}

Columns one_column(py::handle self, std::size_t index) {
  const Columns& source = self.cast<const Columns&>();
  return {{source.columns.at(index)}, source.rows, false, {}, held(self)};
}

// None, unless it is a column of long integers: then one of Python's, and their decimal places.
py::object unrounded_column(py::handle self) {
  Columns column = one_column(self, 0);
  Encoding& encoding = column.columns[0].encoding;
  if (stated_type(encoding) == encoding.type) return py::none();
  encoding = encoding.unrounded();
  const int places = encoding.decimal_places;
  return py::make_tuple(std::move(column), places);
}

Columns select_columns(py::handle self, const py::iterable& chosen) {
  const Columns& source = self.cast<const Columns&>();
  Columns table;
  table.rows = source.rows;
  table.is_table = true;
  table.sources = held(self);
  for (py::handle index : chosen)
    table.columns.push_back(source.columns.at(index.cast<std::size_t>()));
  return table;
}

}  // namespace

void register_columns(py::module_& module) {
  py::class_<Columns>(module, "Columns")
      .def("survey", survey)
      .def("describe", describe_column)
      .def("select", select_columns)
      .def("column", one_column)
      .def("unrounded", unrounded_column)
      .def("holds_plain_text",
           [](const Columns& own) { return own.columns.at(0).encoding.holds_plain_text(); })
      .def("cuts", block_cuts)
      .def("read", read_block);
  module.def("side_by_side", side_by_side);
}

}  // namespace pkafast
