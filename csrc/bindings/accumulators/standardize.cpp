// Values less the means of a Moments or a Window, over its deviations.
#include "accumulators/moments.hpp"
#include "calls/entry.hpp"
#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "summaries/scores.hpp"

namespace pkafast {
namespace {

void require_fit(py::handle out, const Shape& shape) {
  const bool is_array =
      PyArray_CheckExact(out.ptr()) || py::type::handle_of(out).is(numpy("memmap"));
  const int type =
      is_array && PyArray_ISNOTSWAPPED(as_array(out)) ? PyArray_TYPE(as_array(out)) : NPY_VOID;
  if (type != NPY_DOUBLE && type != NPY_FLOAT)
    bad_type("out must be a NumPy array of float32 or float64");
  if (shape_of(as_array(out)) != shape)
    bad_value("out must have shape {}, not {}", as_tuple(shape), out.attr("shape"));
  if (!PyArray_ISBEHAVED(as_array(out))) bad_value("out must be writeable and aligned");
}

// Whether writing could reach a value before it is read. In place, it cannot.
bool overlaps(PyArrayObject* values, PyArrayObject* out) {
  const bool is_in_place =
      PyArray_DATA(values) == PyArray_DATA(out) && PyArray_EquivArrTypes(values, out) &&
      PyArray_CompareLists(PyArray_STRIDES(values), PyArray_STRIDES(out), PyArray_NDIM(out));
  const auto handle = [](PyArrayObject* array) {
    return py::handle(reinterpret_cast<PyObject*>(array));
  };
  return !is_in_place && is_true(numpy("may_share_memory")(handle(values), handle(out)));
}

Buffer scales_of(const Cells& cells, const Scaling& job) {
  Buffer scales(kDoublesIn<Scale<>> * cells.count);
  for (Index i = 0; i < cells.count; ++i)
    store_cell(scale_of(cells[i], job), scales.data(), cells.count, i);
  return scales;
}

void write_standardized(Reduction& input, const Cells& live, Scaling& job, py::handle result) {
  // A copy lets other threads go on. Many cells would take much memory, so they hold the GIL.
  const bool is_brief =
      input.is_whole() && !input.has_containers() && input.size() < kValuesWorthReleasing;
  job.has_scales = job.reliability;
  const bool holds_gil =
      !job.has_scales && (is_brief || (input.is_whole() && live.count > 1 << 14));
  const Buffer copy = holds_gil        ? Buffer()
                      : job.has_scales ? scales_of(live, job)
                                       : Buffer(live.fields);
  const auto write = [&](const PieceRequest& piece) {
    const py::object target =
        piece.region && input.values.rank() ? result[piece.region] : held(result);
    job.values = piece.request.inputs[kValues];
    job.results = PyArray_BYTES(as_array(target));
    job.states = (holds_gil ? live.data() : copy.data()) + piece.first_cell;
    job.field_stride = live.count;
    set_axes(job, piece.request, as_array(target));
    {
      const ReleasedIfLarge released(holds_gil ? 0 : PyArray_SIZE(as_array(target)));
      kernels().standardize(job);
    }
    blank_missing(target, piece);
  };
  if (input.size() > 0) input.each_piece(write);
}

// The axes along which values share their statistics, which are of the shape `cells`.
Axes axes_to_score(const Data& values, py::handle axis, const Shape& cells) {
  const std::size_t rank = values.rank();
  if (!axis.is_none() && rank != cells.size() && rank != cells.size() + py::len(axis)) {
    bad_value(
        "shape {} is neither a batch nor one observation of shape {}: to pass one item as a batch, "
        "add an axis, as in `image[None]`",
        as_tuple(values.shape()), as_tuple(cells));
  }
  const Axes axes = rank == cells.size() ? Axes() : values.axes(axis);
  Shape kept;
  for (int own = 0; own < values.rank(); ++own) {
    if (!axes.has(own)) kept.push_back(values.length(own));
  }
  if (kept != cells)
    bad_value("the batch needs statistics of shape {}, but these have shape {}", as_tuple(kept),
              as_tuple(cells));
  return axes;
}

// The same rule, for the opener.
py::object axes_of_outline_to_score(py::handle values, py::handle axis, py::handle cells) {
  Shape shape;
  for (const py::handle length : cells) shape.push_back(length.cast<Index>());
  return as_tuple(axes_to_score(Data::outlined(values), axis, shape));
}

py::object standardize(py::handle self, py::handle batch, py::handle ddof, py::handle eps,
                       py::handle out, py::handle reliability) {
  // A Window's moments are its snapshot.
  const StateOf own(self);
  const std::unique_ptr<CoreState> twin =
      dynamic_cast<MomentsState*>(&*own) ? nullptr : own->snapshot();
  const auto* state = dynamic_cast<MomentsState*>(twin ? twin.get() : &*own);
  if (!state) bad_type("a {} has no such method", type_name(self));
  const Cells& cells = state->moments;
  Index first = 0;
  while (first < cells.count && read_as<Index>(cells.data() + first) == 0) ++first;
  if (first == cells.count)
    bad_value("there is no data to standardize by: call update or push first");
  Scaling job;
  read_scale(job, ddof, eps, reliability);
  if (Twofold<> x; out.is_none() && cells.shape.empty() && read_unscaled(batch, x))
    return score_of(x, cells[0], job);

  Argument given(batch);
  const Opened opened = read_plainly(given)
                            ? Opened{given.data}
                            : Opened::from(python::open_scored(
                                  batch, state->axis, as_tuple(cells.shape), state->heading));
  const Data& values = opened.values;
  if (!out.is_none()) require_fit(out, values.shape());
  Reduction input(values, axes_to_score(values, state->axis, cells.shape));
  if (values.is_container()) state->agreed(opened.heading);

  // A piece that is read later might fail, or lie in `out`.
  const py::handle whole = input.is_whole() ? input.array() : py::handle();
  py::object result = held(out);
  if (out.is_none()) {
    result = new_scores(values, whole);
  } else if (!whole || overlaps(as_array(whole), as_array(out))) {
    result = new_array_like(out, out.attr("dtype"));
  }
  job.float32 = PyArray_TYPE(as_array(result)) == NPY_FLOAT;
  write_standardized(input, cells, job, result);
  if (out.is_none()) return dressed_scores(std::move(result), opened);
  if (!result.is(out)) out[py::ellipsis()] = result;
  return held(out);
}

}  // namespace

void register_standardize(py::module_& module) {
  define<standardize>(module, "standardize");
  define<axes_of_outline_to_score>(module, "axes_to_score");
}

}  // namespace pkafast
