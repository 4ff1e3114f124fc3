#include "input/reduction.hpp"

#include "isa/dispatch.hpp"

namespace pkafast {
namespace {

void set_companion(Request& request, Role role, const Placed& placed) {
  PyArrayObject* array = as_array(placed.data.whole_array());
  if (placed.data.is_container() && shape_of(array) != placed.data.shape()) refuse_changed_input();
  if (!describe(array, request.inputs[role]) || (role != kWeights && !PyArray_ISBOOL(array)))
    bad_type("weights must be real and masks boolean");
  for (int own = 0; own < placed.places.count; ++own) {
    if (PyArray_DIM(array, own) != 1)
      request.axes[placed.places.order[own]].stride[role] = PyArray_STRIDE(array, own);
  }
}

py::object for_python(const Placed& placed) {
  if (!placed.data) return py::none();
  return py::make_tuple(placed.data.object(), as_tuple(placed.places));
}

Index start_of(py::handle region, int axis) {
  return py::handle(reinterpret_cast<PySliceObject*>(PyTuple_GET_ITEM(region.ptr(), axis))->start)
      .cast<Index>();
}

// Its buffers stay out of the recursion below.
__attribute__((noinline)) void copy_line(const ColumnGroup& line, Twofold<>* numbers) {
  constexpr Index kAtOnce = 256;
  const Index length = line.rows.length, stride = line.rows.stride[kOutput];
  for (Index first = 0; first < length; first += kAtOnce) {
    double high[kAtOnce], low[kAtOnce], shown[kAtOnce];
    const Index count = std::min(kAtOnce, length - first);
    const bool is_long = kernels().read_values(line, 0, first, count, high, low);
    const bool is_masked = kernels().read_weights(line, 0, first, count, shown);
    for (Index i = 0; i < count; ++i) {
      const double value = is_masked && !(shown[i] > 0) ? kNan : high[i];
      numbers[(first + i) * stride] = {value, is_long && is_finite(value) ? low[i] : 0};
    }
  }
}

void copy_numbers(const Request& piece, int axis, ColumnGroup line, Twofold<>* numbers) {
  line.rows = axis < piece.rank ? piece.axes[axis] : Axis{1, {}, false};
  if (axis + 1 >= piece.rank) return copy_line(line, numbers);
  for (Index i = 0; i < line.rows.length; ++i) {
    copy_numbers(piece, axis + 1, line, numbers + i * line.rows.stride[kOutput]);
    advance(line.inputs, line.rows, 1);
  }
}

}  // namespace

Reduction::Reduction(const Data& values, const Axes& axes, NanPolicy policy, const Placed& weights,
                     const Placed& where)
    : values(values),
      axes(axes),
      policy(policy),
      weights(weights),
      where(where),
      is_complex(PyTypeNum_ISCOMPLEX(values.descr()->type_num)) {
  if (has_containers()) {
    for (int axis = 0; axis < values.rank(); ++axis)
      request.axes[request.rank++] = {values.length(axis), {}, axes.has(axis)};
    adapt(nullptr, request);
  } else {
    is_loaded_ = true;
    is_whole_ = true;
    point_at_array();
    point_at_companions();
  }
  find_cells();
}

PKAFAST_INLINE void Reduction::point_at_array() {
  set_values(request, values.array(), axes.bits);
  adapt(values.array(), request);
}

PKAFAST_INLINE void Reduction::point_at_companions() {
  if (weights.data) set_companion(request, kWeights, weights);
  if (where.data) set_companion(request, kShown, where);
}

// Applies the policy for NaN, and reads complex numbers as their parts.
void Reduction::adapt(PyArrayObject* array, Request& piece) const {
  piece.omit_nan |= omits_nan(policy, array);
  if (!is_complex) return;
  if (piece.rank == kMaxAxes) bad_value("complex values may have at most {} axes", kMaxAxes - 1);
  const Index part = array ? PyArray_ITEMSIZE(array) / 2 : 0;
  if (array) {
    piece.inputs[kValues] = {PyArray_BYTES(array)};
    kernel_type(NPY_DOUBLE, part, piece.inputs[kValues].type);
  }
  piece.axes[piece.rank++] = {2, {part}, false};
  // NaN in one part hides the other. Python has made a mask of that for its own pieces.
  if (!piece.omit_nan || !is_whole_ || pieces_) return;
  piece.inputs[kHidden] = piece.inputs[kValues];
  for (int i = 0; i < piece.rank; ++i)
    piece.axes[i].stride[kHidden] = piece.axes[i].stride[kValues];
}

void Reduction::find_cells() {
  lay_out_cells(request);
  kept = {};
  for (int axis = 0; axis < request.rank; ++axis) {
    if (!request.axes[axis].reduced) kept.push_back(request.axes[axis].length);
  }
}

py::handle Reduction::pieces() {
  if (!pieces_) {
    pieces_ = python::new_pieces(values.object(), as_tuple(axes), policy == NanPolicy::omit,
                                 for_python(weights), for_python(where));
  }
  return pieces_;
}

void Reduction::load(bool may_load) {
  const auto is_at_hand = [](const Data& data) { return !data || data.whole_array(); };
  const bool are_at_hand =
      !is_complex && is_at_hand(values) && is_at_hand(weights.data) && is_at_hand(where.data);
  py::object views = are_at_hand ? held(values.piece()) : python::single_piece(pieces(), may_load);
  is_loaded_ = true;
  if (views.is_none()) return;
  request.omit_nan = false;
  if (views) {
    // The results have their room already.
    if (shape_of(as_array(item_of(views, 0))) != values.shape()) refuse_changed_input();
    views_ = std::move(views);
    point_at(views_, request);
  } else {
    point_at_array();
    lay_out_cells(request);
  }
  if (are_at_hand) point_at_companions();
  is_whole_ = true;
}

void Reduction::point_at(py::handle views, Request& piece) const {
  PyArrayObject* array = as_array(PyTuple_GET_ITEM(views.ptr(), 0));
  const bool is_real = set_values(piece, array, axes.bits);
  if (is_complex ? !PyArray_ISCOMPLEX(array) : !is_real && !takes_objects)
    bad_type("values must be real numbers");
  set_companions(piece, views);
  adapt(array, piece);
  lay_out_cells(piece);
}

Index Reduction::size() const {
  Index product = 1;
  for (int axis = 0; axis < request.rank; ++axis) product *= request.axes[axis].length;
  return product;
}

Shape Reduction::result_shape(bool keepdims) const {
  Shape shape;
  for (int axis = 0; axis < request.rank - is_complex; ++axis) {
    if (keepdims || !axes.has(axis))
      shape.push_back(axes.has(axis) ? 1 : request.axes[axis].length);
  }
  return shape;
}

void Reduction::narrow(int axis, Index start, Index length) {
  if (is_whole()) advance(request.inputs, request.axes[axis], start);
  origin_.resize(request.rank);
  origin_[axis] += start;
  request.axes[axis].length = length;
  find_cells();
}

py::object Reduction::region() const {
  py::tuple slices(values.rank());
  for (int axis = 0; axis < values.rank(); ++axis) {
    const Index start = origin_.empty() ? 0 : origin_[axis];
    slices[axis] =
        py::slice(py::int_(start), py::int_(start + request.axes[axis].length), py::none());
  }
  return slices;
}

Index Reduction::place(py::handle region, Request& piece) const {
  Index first_cell = 0;
  for (int axis = 0; axis < values.rank(); ++axis) {
    const Index start = start_of(region, axis) - (origin_.empty() ? 0 : origin_[axis]);
    if (piece.rank != request.rank || start + piece.axes[axis].length > request.axes[axis].length)
      refuse_changed_input();
    const Index stride = request.axes[axis].stride[kOutput];
    piece.axes[axis].stride[kOutput] = stride;
    first_cell += start * stride;
  }
  return first_cell;
}

std::vector<Index> cells_of(const PieceRequest& piece, bool for_each_value) {
  std::vector<Index> places{piece.first_cell};
  for (int i = piece.request.rank - 1; i >= 0; --i) {
    const Axis& axis = piece.request.axes[i];
    const std::size_t inner = places.size();
    if (for_each_value || !axis.reduced) places.resize(inner * axis.length);
    for (std::size_t k = inner; k < places.size(); ++k)
      places[k] = places[k - inner] + axis.stride[kOutput];
  }
  return places;
}

void read_numbers(ColumnGroup column, Twofold<>* numbers) {
  column.rows.stride[kOutput] = 1;
  copy_line(column, numbers);
}

void read_numbers(Reduction& input, Twofold<>* numbers) {
  input.each_piece([&](const PieceRequest& piece) {
    ColumnGroup line{{}, {}, {1, {}, false}, false};
    std::copy_n(piece.request.inputs, kInputs, line.inputs);
    copy_numbers(piece.request, 0, line, numbers + piece.first_cell);
  });
}

}  // namespace pkafast
