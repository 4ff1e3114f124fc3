// Covariance and correlation matrices, with NumPy's conventions.
#include <cmath>

#include "calls/entry.hpp"
#include "functions/results.hpp"
#include "summaries/rows.hpp"

namespace pkafast {
namespace {

const Kind kVariables{kAnything.plain, "open_variables"};

PKAFAST_INLINE py::handle float64_dtype() {
  static const py::handle dtype = dtype_of(NPY_DOUBLE).release();
  return dtype;
}

// NumPy's `m` and `y` as tables with a row for each observation.
class Variables {
 public:
  Variables(py::handle m, py::handle y, py::handle rowvar, py::handle wanted) {
    tables.each.reserve(2);
    add(Data(m, "m", kVariables), is_true(rowvar));
    if (!y.is_none()) add(Data(y, "y", kVariables), is_true(rowvar));
    dtype = !wanted.is_none() ? as_dtype(wanted)
            : is_complex      ? dtype_of(NPY_CDOUBLE)
                              : held(float64_dtype());
    if (for_numpy && wanted.is_none())
      dtype =
          numpy("result_type")(tables.each[0].data.dtype(), tables.each.back().data.dtype(), dtype);
    const int type = as_descr(dtype)->type_num;
    for_numpy |= !has_kernel(as_descr(dtype)) ||
                 !(PyTypeNum_ISCOMPLEX(type) || (PyTypeNum_ISFLOAT(type) && !is_complex));
    // NumPy would ignore the masks.
    if (for_numpy && is_true(opened().attr("may_be_missing")()))
      convert("as_numeric_batch"), for_numpy = false;
    if (tables.each.back().rows() != tables.rows() && !is_empty())
      bad_value("the first argument has {} observations, but y has {}", tables.rows(),
                tables.each.back().rows());
  }

  bool is_empty() const { return tables.each[0].width() == 0; }

  // The Variables of pkafast._functions.
  py::object opened() const {
    return helper("Variables")(given_[0].object(), given_[1].object(), across_[0], across_[1]);
  }

  void require_aligned(const Data& fweights = {}, const Data& aweights = {}) const {
    if (given_[0].is_container() || given_[1].is_container() || fweights.is_container() ||
        aweights.is_container())
      opened().attr("require_aligned")(fweights.object(), aweights.object());
  }

  void convert(const char* name) {
    for (ColumnsOf& columns : tables.each)
      columns = {columns.data.with(helper(name)(columns.table().object()))};
  }

  // The summary of each column over 2^exponents, which are None unless they are needed. Imaginary
  // parts follow all the real ones, and the `extra` column comes last.
  Comoments summarize(const Data& extra = {}) {
    if (is_complex) split_complex();
    if (extra) tables.each.push_back({extra});
    Findings findings = 0;
    Comoments summary = summarize_rows(tables, NanPolicy::propagate, findings, &square);
    if (findings & kSawInfinity) helper("signal_infinity")(findings);
    for (Index i = 0; i < summary.width(); ++i)
      findings |= std::isinf(summary.columns[i].central_sums[0].high) ? +kOutOfRange : 0;
    if (findings & kOutOfRange) {
      exponents = scale_down(tables, NanPolicy::propagate);
      summary = summarize_rows(tables, NanPolicy::propagate, findings, &square);
    }
    return summary;
  }

  template <class Write>
  py::object matrix(const Comoments& summary, Write write) const {
    const Index p = summary.width();
    if (!square) return new_square(p, [&](double* out) { write(summary.complete(), out); });
    write(Covariance{p, summary.columns.data(), nullptr}, Doubles(square).data);
    return square;
  }

  py::object covariance(const Comoments& summary, double divisor) const {
    return matrix(summary,
                  [&](const Covariance& it, double* out) { write_covariance(it, divisor, out); });
  }

  // Brings each column near 1, and returns the powers of two that it was divided by.
  static py::object scale_down(Tables& tables, NanPolicy policy) {
    py::list all;
    for (ColumnsOf& columns : tables.each) {
      const Data table = columns.table();
      Reduction input(table, Axes::range(0, 1), policy,
                      placed_on_rows(tables.weights, tables.rows()));
      const py::object own = as_array_of(exponents_for(input), input.kept);
      all.append(own);
      columns = {Data(helper("scaled_down")(table.object(), own))};
    }
    return numpy("concatenate")(all);
  }

  Tables tables;
  py::object dtype, exponents = py::none(), square;
  bool is_complex = false, for_numpy = false;

 private:
  void split_complex() {
    for (std::size_t i = 0, count = tables.each.size(); i < count; ++i) {
      const py::tuple parts = helper("complex_parts")(tables.each[i].table().object());
      tables.each[i] = {Data(parts[0])};
      tables.each.push_back({Data(parts[1])});
    }
  }

  PKAFAST_INLINE void add(Data&& data, bool rowvar) {
    const std::size_t at = tables.each.size();
    if (data.rank() > 2) bad_value("{} has more than 2 dimensions", data.name);
    // NumPy takes a y of one row as one variable, whatever rowvar says.
    across_[at] = data.rank() == 2 && (rowvar || (at == 1 && data.length(0) == 1));
    is_complex |= PyTypeNum_ISCOMPLEX(data.descr()->type_num);
    for_numpy |= !has_kernel(data.descr());
    // Python makes a container's table, which is too slow to do twice.
    tables.each.push_back(data.is_container() ? ColumnsOf{data.as_table(across_[at])}
                                              : ColumnsOf{data, across_[at]});
    given_[at] = std::move(data);
  }

  Data given_[2];
  bool across_[2] = {};
};

py::object no_matrix() {
  const npy_intp shape[] = {0, 0};
  return new_array(2, shape, NPY_DOUBLE);
}

PKAFAST_INLINE py::object squeezed(py::object matrix, py::handle dtype) {
  if (!dtype.is(float64_dtype())) matrix = matrix.attr("astype")(dtype, py::arg("copy") = false);
  return PyArray_SIZE(as_array(matrix)) == 1 ? checked(PyArray_Squeeze(as_array(matrix))) : matrix;
}

// The errors, and their order, are NumPy's. The kernels refuse negative weights.
Data checked_weights(py::handle given, const char* name, Index rows) {
  const Data weights = Data(given, name).whole();
  if (*name == 'f' && PyTypeNum_ISFLOAT(weights.descr()->type_num))
    helper("require_whole")(weights.object());
  if (weights.rank() > 1)
    raise_error(PyExc_RuntimeError, "cannot handle multidimensional {}", name);
  if (weights.rank() == 0)
    raise_error(PyExc_IndexError, "{} must have an entry for each sample", name);
  if (weights.length(0) != rows)
    raise_error(PyExc_RuntimeError, "incompatible numbers of samples and {}", name);
  return weights;
}

PKAFAST_INLINE Data weights_of(py::handle given, const char* name, Index rows) {
  return is_given(given) ? checked_weights(given, name, rows) : Data();
}

py::object cov_like_numpy(py::handle m, py::handle y, py::handle rowvar, py::handle bias,
                          py::handle given_ddof, py::handle fweights, py::handle aweights,
                          py::handle dtype) {
  if (!given_ddof.is_none() && given_ddof.not_equal(py::int_(held(given_ddof))))
    bad_value("ddof must be integer");
  Variables data(m, y, rowvar, dtype);
  if (data.for_numpy) {
    data.require_aligned();
    const py::object arrays = data.opened().attr("arrays")(data.dtype);
    return numpy("asarray")(numpy("cov")(*arrays, rowvar, bias, given_ddof, fweights, aweights,
                                         py::arg("dtype") = dtype));
  }
  if (data.is_empty()) return no_matrix();
  const Index rows = data.tables.rows(), width = data.tables.width();
  const Data frequencies = weights_of(fweights, "fweights", rows),
             reliabilities = weights_of(aweights, "aweights", rows);
  data.require_aligned(frequencies, reliabilities);
  Data &weights = data.tables.weights = frequencies ? frequencies : reliabilities, repeats;
  if (frequencies && reliabilities) {
    const py::tuple both =
        helper("weights_and_repeats")(frequencies.object(), reliabilities.object());
    weights = weights.with(both[0]), repeats = Data(both[1]);
  }
  const Comoments summary = data.summarize(repeats);
  if (weights && summary.columns[0].weight.high == 0)
    raise_error(PyExc_ZeroDivisionError, "Weights sum to zero, can't be normalized");
  Divisor divisor{
      given_ddof.is_none() ? !is_true(bias) : finite_number("ddof", py::int_(held(given_ddof))),
      bool(reliabilities)};
  if (repeats) {
    const int exponent = data.exponents.is_none() ? 0 : data.exponents[py::int_(-1)].cast<int>();
    divisor.regained = std::ldexp(mean(summary.columns[summary.width() - 1]), exponent);
  }
  const double freedom = divisor.of(summary.columns[0]);
  if (std::isnan(freedom)) helper("warn_of_too_few_rows")(rows);
  py::object matrix = data.covariance(summary, freedom);
  if (summary.width() > width || !data.exponents.is_none())
    matrix = helper("of_variables")(matrix, data.exponents, width, data.is_complex);
  // NumPy's float64 weights widen the result.
  return squeezed(matrix, weights ? checked(PyArray_PromoteTypes(as_descr(data.dtype),
                                                                 as_descr(dtype_of(NPY_DOUBLE))))
                                  : data.dtype);
}

py::object corrcoef_like_numpy(py::handle x, py::handle y, py::handle rowvar, py::handle dtype) {
  Variables data(x, y, rowvar, dtype);
  data.require_aligned();
  if (data.for_numpy)
    return numpy("corrcoef")(*data.opened().attr("arrays")(data.dtype), rowvar,
                             py::arg("dtype") = dtype);
  if (data.is_empty()) return no_matrix();
  const Index width = data.tables.width();
  const Comoments summary = data.summarize();
  const py::object matrix =
      data.is_complex ? helper("complex_correlation")(data.covariance(summary, 1), data.exponents)
                      : data.matrix(summary, write_correlation);
  const auto squares = [&](Index i) {
    return i < summary.width() ? summary.columns[i].central_sums[0].high : 0;
  };
  bool is_flat = false;
  for (Index i = 0; i < width; ++i) is_flat |= squares(i) + squares(width + i) == 0;
  if (summary.columns[0].weight.high <= 1) {
    helper("warn_of_too_few_rows")(data.tables.rows());
  } else if (is_flat) {
    helper("signal_division")();
  }
  return checked(PyArray_Return(as_array(squeezed(matrix, data.dtype).release())));
}

// The matrix of covariances, or with no `ddof` of correlations; and where the sums of squares were
// out of range, or zero. A smaller sum than 1e-280 may have lost digits to underflow.
std::pair<py::object, py::object> read_pairs(const Tables& tables, py::handle ddof, Index min_count,
                                             bool& has_lost) {
  const Comoments summary = summarize_pairs(tables);
  const auto is_lost = [&](const Pair<>& pair, bool) -> npy_bool {
    const double x = pair.x.central_sums[0].high, y = pair.squares_of_y.high;
    const bool lost = x < 1e-280 || y < 1e-280 || x == kInfinity || y == kInfinity;
    return has_lost |= lost, lost;
  };
  const auto write_matrix = [&](double* out) {
    if (ddof.is_none()) return summary.write_pairwise_correlation(min_count, out);
    summary.write_pairwise_covariance({ddof.cast<double>()}, min_count, out);
  };
  const auto write_losses = [&](npy_bool* out) { summary.write_each_pair(out, is_lost); };
  return {new_square(summary.width(), write_matrix),
          new_square<npy_bool>(summary.width(), write_losses, NPY_BOOL)};
}

py::object pairwise(py::handle m, py::handle y, py::handle rowvar, py::handle given_min_count,
                    py::handle given_ddof) {
  const py::object ddof =
      given_ddof ? py::object(py::float_(finite_number("ddof", given_ddof))) : py::none();
  const Index min_count = whole_number("min_count", given_min_count, 0);
  Variables data(m, y, rowvar, Py_None);
  for (ColumnsOf& columns : data.tables.each) columns = {Data(columns.table().object())};
  data.require_aligned();
  if (data.is_empty()) return no_matrix();
  bool has_lost = false;
  auto [matrix, is_lost] = read_pairs(data.tables, ddof, min_count, has_lost);
  if (has_lost) {
    const py::cpp_function rescaled([&](const py::list& given) {
      Tables tables;
      for (py::handle table : given) tables.each.push_back({Data(table)});
      const py::object exponents = Variables::scale_down(tables, NanPolicy::omit);
      const auto again = read_pairs(tables, ddof, min_count, has_lost);
      return py::make_tuple(again.first, again.second, given_ddof ? exponents : py::none());
    });
    py::list tables;
    for (const ColumnsOf& columns : data.tables.each) tables.append(columns.data.object());
    helper("mend_pairs")(matrix, is_lost, tables, rescaled);
  }
  matrix = squeezed(matrix, dtype_of(NPY_DOUBLE));
  return given_ddof ? matrix : checked(PyArray_Return(as_array(matrix.release())));
}

}  // namespace

void register_covariance_functions(py::module_& module) {
  define<cov_like_numpy>(module, "cov");
  define<corrcoef_like_numpy>(module, "corrcoef");
  define<pairwise>(module, "pairwise");
}

}  // namespace pkafast
