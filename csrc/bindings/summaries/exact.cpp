#include "summaries/exact.hpp"

#include <cmath>

#include "calls/gil.hpp"
#include "states/cells.hpp"

namespace pkafast {
namespace {

constexpr std::int64_t Tally::* kCounts[] = {
    &Tally::finite, &Tally::nans, &Tally::positive_infinities, &Tally::negative_infinities};

py::object shifted(py::handle number, Index bits) { return number << py::int_(bits); }

// Python rounds this correctly.
double quotient(py::handle top, py::handle bottom) {
  PyObject* const found = PyNumber_TrueDivide(top.ptr(), bottom.ptr());
  if (found) return checked(found).cast<double>();
  if (!PyErr_ExceptionMatches(PyExc_OverflowError)) throw py::error_already_set();
  PyErr_Clear();
  return top > py::int_(0) ? kInfinity : -kInfinity;
}

// For int.from_bytes(bytes, "little", signed=True).
py::handle from_bytes, little, signs;

template <std::size_t Size>
py::object integer_of(const unsigned char (&bytes)[Size]) {
  // Data fills little of the range, and Python converts each byte slowly.
  const auto word = [&](std::size_t at) { return read_as<std::int32_t>(bytes + at); };
  std::size_t first = 0, last = Size - 4;
  while (last > 0 && word(last) == word(last - 4) >> 31) last -= 4;
  while (first < last && word(first) == 0) first += 4;
  const py::bytes given(reinterpret_cast<const char*>(bytes + first), last + 4 - first);
  PyObject* arguments[] = {given.ptr(), little.ptr(), Py_True};
  return shifted(checked(PyObject_Vectorcall(from_bytes.ptr(), arguments, 2, signs.ptr())),
                 8 * first);
}

// The table's columns go to the cells that their output's stride says. `outer` are further axes.
void add_table(ColumnGroup table, const Axis* outer, const Axis* last, ExactCell* cells) {
  // These bound the records, and the time between two looks for Ctrl-C.
  constexpr Index kColumnsAtOnce = 1024, kValuesAtOnce = 1 << 24;
  for (Index i = 0; outer < last && i < outer->length; ++i) {
    add_table(table, outer + 1, last, cells + i * outer->stride[kOutput]);
    advance(table.inputs, *outer, 1);
  }
  for (Index left = 0; outer == last && left < table.columns.length; left += kColumnsAtOnce) {
    const Index width = std::min(kColumnsAtOnce, table.columns.length - left),
                step = kValuesAtOnce / width;
    const std::unique_ptr<ExactBytes[]> records(new ExactBytes[width]);
    for (Index top = 0; top < table.rows.length; top += step) {
      ColumnGroup part = table;
      advance(part.inputs, part.columns, left);
      advance(part.inputs, part.rows, top);
      part.columns.length = width;
      part.rows.length = std::min(step, table.rows.length - top);
      {
        const ReleasedIfLarge released(part.rows.length * width);
        sum_exactly(part, records.get());
      }
      raise_if_signalled();
      for (Index i = 0; i < width; ++i) {
        const ExactBytes& own = records[i];
        cells[(left + i) * table.columns.stride[kOutput]].add(
            {own.tally, integer_of(own.sum), integer_of(own.squares)});
      }
    }
  }
}

// Any order of the observations will do, so the longest run of them makes the rows.
void add_piece(const Request& piece, ExactCell* cells) {
  std::vector<Axis> sorted(piece.axes, piece.axes + piece.rank), axes;
  std::sort(sorted.begin(), sorted.end(), [](const Axis& a, const Axis& b) {
    return std::abs(a.stride[kValues]) < std::abs(b.stride[kValues]);
  });
  for (const Axis& axis : sorted) {
    if (axis.length == 1) continue;
    if (!axes.empty() && continues(axes.back(), axis)) {
      axes.back().length *= axis.length;
    } else {
      axes.push_back(axis);
    }
  }
  const auto longest = [&](bool may_be_kept) {
    const auto length = [&](const Axis& axis) {
      return axis.reduced || may_be_kept ? axis.length : 0;
    };
    const auto found =
        std::max_element(axes.begin(), axes.end(),
                         [&](const Axis& a, const Axis& b) { return length(a) < length(b); });
    if (found == axes.end() || length(*found) == 0) return Axis{1, {}, true};
    const Axis axis = *found;
    axes.erase(found);
    return axis;
  };
  ColumnGroup table{{}, longest(false), longest(true), piece.omit_nan};
  std::copy_n(piece.inputs, kInputs, table.inputs);
  add_table(table, axes.data(), axes.data() + axes.size(), cells);
}

}  // namespace

void ExactCell::add(py::handle number) {
  if (PyFloat_Check(number.ptr()) && is_finite(PyFloat_AS_DOUBLE(number.ptr()))) {
    const double value = PyFloat_AS_DOUBLE(number.ptr());
    const int place = std::max(-kExactUnit, value == 0 ? 0 : std::ilogb(value) - 52);
    return add(py::int_(static_cast<Index>(std::ldexp(value, -place))), place + kExactUnit);
  }
  if (PyLong_Check(number.ptr())) {
    int overflow;
    const Index whole = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
    if (!overflow) return add(py::int_(whole), kExactUnit);
  }
  const py::object digits = python::exact_digits(number);
  if (PyTuple_Check(digits.ptr())) return add(item_of(digits, 0), item_of(digits, 1).cast<Index>());
  const double special = digits.cast<double>();
  tally.nans += std::isnan(special);
  tally.positive_infinities += special > 0;
  tally.negative_infinities += special < 0;
}

void ExactCell::add(py::handle digits, Index shift) {
  add({{1, 0, 0, 0}, shifted(digits, shift), shifted(digits * digits, 2 * shift)});
}

void ExactCell::add(const ExactCell& other) {
  if (count() > INT64_MAX - other.count()) refuse_count();
  const bool is_first = tally.finite == 0;
  sum = is_first ? other.sum : sum + other.sum;
  squares = is_first ? other.squares : squares + other.squares;
  for (const auto kind : kCounts) tally.*kind += other.tally.*kind;
}

void ExactCell::subtract(const ExactCell& other) {
  for (const auto kind : kCounts) {
    tally.*kind -= other.tally.*kind;
    if (tally.*kind < 0)
      bad_value("cannot remove more numbers, NaNs or infinities than were added");
  }
  sum = sum - other.sum;
  squares = squares - other.squares;
  if (!is_possible())
    bad_value("cannot remove values that were never added: the result would be impossible");
}

bool ExactCell::is_possible() const {
  Index room = INT64_MAX;
  for (const auto kind : kCounts) {
    if (tally.*kind < 0 || tally.*kind > room) return false;
    room -= tally.*kind;
  }
  return is_true(python::are_possible_sums(tally.finite, sum, squares));
}

double ExactCell::mean() const {
  if (tally.nans || (tally.positive_infinities && tally.negative_infinities)) return kNan;
  if (others()) return tally.positive_infinities ? kInfinity : -kInfinity;
  return tally.finite ? quotient(sum, shifted(py::int_(tally.finite), kExactUnit)) : kNan;
}

double ExactCell::spread(const Ratio& ddof, bool is_root) const {
  const py::int_ n(tally.finite);
  const py::object divisor = n * (n * ddof.bottom - ddof.top);
  if (others() || divisor <= py::int_(0)) return kNan;
  const Ratio variance{(n * squares - sum * sum) * ddof.bottom, shifted(divisor, 2 * kExactUnit)};
  if (!is_root) return quotient(variance.top, variance.bottom);
  const py::object root = python::root_of_ratio(variance.top, variance.bottom);
  return quotient(item_of(root, 0), item_of(root, 1));
}

ExactCells::ExactCells(const Shape& shape) : shape(shape), each(product_of(shape)) {}

bool ExactCells::is_empty() const {
  return std::all_of(each.begin(), each.end(),
                     [](const ExactCell& cell) { return cell.count() == 0; });
}

ExactCells summarize_exactly(const ColumnGroup& column) {
  ExactCells total{Shape()};
  add_table(column, nullptr, nullptr, total.each.data());
  return total;
}

ExactCells summarize_exactly(Reduction& input) {
  ExactCells total(input.kept);
  const auto add = [&](const PieceRequest& piece) {
    const Request& request = piece.request;
    const Operand& values = request.inputs[kValues];
    if (values.data && values.type != Type::long_double && values.type != Type::twofold)
      return add_piece(request, total.each.data() + piece.first_cell);
    // Numbers that are wider than the kernel's come one at a time, and are None if missing.
    const py::list numbers =
        python::numbers_in(piece.views ? piece.views : input.values.object(), request.omit_nan);
    const std::vector<Index> places = cells_of(piece, true);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (!numbers[i].is_none()) total.each[places[i]].add(numbers[i]);
    }
  };
  input.takes_objects = true;
  if (input.size() > 0)
    input.each_piece(add, input.values.descr()->type_num == NPY_LONGDOUBLE ? 1 << 15 : INT64_MAX);
  return total;
}

void register_exact_summaries(py::module_&) {
  from_bytes = py::object(py::type::of(py::int_(0)).attr("from_bytes")).release();
  little = interned("little");
  signs = py::make_tuple(interned("signed")).release();
}

}  // namespace pkafast
