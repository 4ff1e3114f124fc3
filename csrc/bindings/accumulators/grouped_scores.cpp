// Values less the mean of their own label, over its deviation.
#include "accumulators/grouped.hpp"
#include "calls/entry.hpp"
#include "groups/finder.hpp"
#include "isa/dispatch.hpp"
#include "summaries/scores.hpp"

namespace pkafast {
namespace {

// The scales of `width` cells in the groups that were asked for lately. A root and two divisions
// for each value would take longer than all else.
class RecentScales {
 public:
  RecentScales(const LabelledTable& table, const Scaling& job, Index first_cell, Index width,
               Index rows)
      : table_(table), job_(job), first_cell_(first_cell), width_(width) {
    constexpr Index kMostCells = 1 << 15;
    Index slots = 1;
    while (slots <= std::min(rows, table.size()) && 2 * slots * width <= kMostCells) slots *= 2;
    codes_.assign(slots, kNotLookedUp);
    scales_.resize(slots * width);
    mask_ = slots - 1;
  }

  // Writes those of each row's group, as three fields of `pitch` cells. The code -1 has no data.
  void lay_out(const std::int32_t* codes, Index rows, double* fields, Index pitch) {
    const auto copy = [&, mask = mask_, known = codes_.data(),
                       scales = scales_.data()](auto width) {
      for (Index row = 0; row < rows; ++row) {
        const Index slot = codes[row] & mask;
        if (__builtin_expect(known[slot] != codes[row], 0)) fill(slot, codes + row);
        for (Index k = 0; k < width; ++k) {
          const Scale<>& scale = scales[slot * width + k];
          double* const to = fields + row * width + k;
          to[0] = scale.high;
          to[pitch] = scale.low;
          to[2 * pitch] = scale.deviation;
        }
      }
    };
    if (width_ == 1) {
      copy(std::integral_constant<Index, 1>());
    } else {
      copy(width_);
    }
  }

 private:
  __attribute__((noinline)) void fill(Index slot, const std::int32_t* code) {
    prefetch(table_.states_at(std::max(0, code[kCodesAhead])), 32);
    for (Index k = 0; k < width_; ++k) {
      const Moments<> cell = *code < 0 ? Moments<>{}
                                       : load_cell<Moments<>>(table_.states_at(*code),
                                                              table_.features(), first_cell_ + k);
      scales_[slot * width_ + k] = scale_of(cell, job_);
    }
    codes_[slot] = *code;
  }

  const LabelledTable& table_;
  const Scaling& job_;
  const Index first_cell_, width_;
  Index mask_;
  std::vector<std::int32_t> codes_;
  std::vector<Scale<>> scales_;
};

// Lays the scales of a few rows' groups side by side, so that each value has a cell of its own.
void write_scores(const LabelledTable& table, const PieceRequest& piece, const std::int32_t* codes,
                  Scaling& job, PyArrayObject* results) {
  // No power of two, which would put every field in one cache set.
  constexpr Index kCells = 488;
  Request part = piece.request;
  Index width = 1;
  for (int axis = 1; axis < part.rank; ++axis)
    width += (part.axes[axis].length - 1) * part.axes[axis].stride[kOutput];
  const Index rows = part.axes[0].length, step = std::clamp<Index>(kCells / width, 1, rows),
              pitch = step * width;
  RecentScales recent(table, job, piece.first_cell, width, rows);
  const Buffer cells(kDoublesIn<Scale<>> * pitch);
  double* const room = cells.data();
  job.states = room;
  job.has_scales = true;
  job.field_stride = pitch;
  part.axes[0].stride[kOutput] = width;
  for (Index first = 0; first < rows; first += step) {
    const Index count = std::min(step, rows - first);
    part.axes[0].length = count;
    recent.lay_out(codes + first, count, room, pitch);
    job.values = part.inputs[kValues];
    job.results = PyArray_BYTES(results) + first * PyArray_STRIDE(results, 0);
    set_axes(job, part, results);
    kernels().standardize(job);
    advance(part.inputs, part.axes[0], count);
  }
}

// Returns null if the table changed between two pieces.
py::object scores_by(const GroupedState& state, const Opened& batch, Scaling& job) {
  state.require_fit(batch);
  const Data &values = batch.values, &labels = batch.beside;
  const std::shared_ptr<LabelledTable> table = state.table;
  Reduction input(values, Axes::range(0, 1));
  const py::object result = new_scores(values, input.is_whole() ? input.array() : py::handle());
  if (!table || input.size() == 0) {
    result.attr("fill")(kNan);
    return result;
  }
  // The first rows may have come while the heading was checked.
  if (table->row_shape != input.kept) return {};
  job.float32 = PyArray_TYPE(as_array(result)) == NPY_FLOAT;

  const RowKeys keys(labels, values.rank(), input.size() > kValuesAtOnce || !input.is_whole());
  GroupFinder finder(*table, keys, values.length(0));
  std::vector<std::int32_t> codes;
  // A label that comes after it was looked up is a change too.
  const Index changes = table->changes;
  bool has_changed = false;
  py::object theirs = batch.heading;
  const auto write = [&](const PieceRequest& piece) {
    if (const std::vector<KeySource> own = keys.of(piece.other); !own.empty())
      finder.find(own, codes, theirs);
    require_size(codes.size(), piece.request.axes[0].length + kCodesAhead);
    has_changed |= piece.region && table->changes != changes;
    const py::object target = piece.region ? result[piece.region] : result;
    write_scores(*table, piece, codes.data(), job, as_array(target));
    blank_missing(target, piece);
  };
  input.each_piece(write, kValuesAtOnce, keys.reader());
  if (!theirs.is(blank_heading())) state.agreed(theirs);
  return has_changed ? py::object() : result;
}

// Whether the values are one observation with its label, and not a batch. `row_shape` is None while
// there are no groups.
bool is_one_observation(const Data& values, py::handle labels, py::handle row_shape) {
  if (values.rank() == 0) return true;
  if (row_shape.is_none()) {
    // A tuple may also be the labels of as many rows.
    if (PyTuple_Check(labels.ptr()) && PyTuple_GET_SIZE(labels.ptr()) == values.length(0))
      return false;
  } else if (std::size_t(values.rank()) > py::len(row_shape)) {
    return false;
  }
  return is_true(python::is_one_label(labels));
}

// The same rule, for the opener: the label as a tuple of one, or None for a batch.
py::object label_of_one_observation(py::handle values, py::handle labels, py::handle row_shape) {
  if (!is_one_observation(Data::outlined(values), labels, row_shape)) return py::none();
  return one_label(labels);
}

py::object final_scores(const GroupedState& state, const Opened& batch, Scaling& job) {
  const py::object scores = scores_by(state, batch, job);
  return scores ? scores : scores_by(GroupedState(state), batch, job);
}

py::object standardize_groups(py::handle self, py::handle given, py::handle given_labels,
                              py::handle ddof, py::handle eps, py::handle reliability) {
  const StateOf<GroupedState> state(self);
  Scaling job;
  read_scale(job, ddof, eps, reliability);
  if (Twofold<> x; state->table && state->table->row_shape.empty() && read_unscaled(given, x)) {
    const auto [table, code] = state->find(given_labels);
    return score_of(x, code < 0 ? Moments<>{} : load_cell<Moments<>>(table->states_at(code)), job);
  }

  const py::object row_shape = state->table ? as_tuple(state->table->row_shape) : py::none();
  Argument values(given);
  if (read_plainly(values)) {
    const bool is_one = is_one_observation(values.data, given_labels, row_shape);
    const Data labels =
        Data::plain(is_one ? one_label(given_labels) : held(given_labels), plain_labels);
    if (labels && !is_one) return final_scores(*state, {values.data, labels}, job);
    if (labels) {
      const Opened row{as_one_row(values.data), labels};
      return dressed_scores(with_shape(final_scores(*state, row, job), values.data.shape()), row);
    }
  }
  const Opened batch = Opened::from(
      python::open_scored_groups(values.for_opener(), given_labels, row_shape, state->heading));
  return dressed_scores(final_scores(*state, batch, job), batch);
}

}  // namespace

void register_grouped_scores(py::module_& module) {
  define<label_of_one_observation>(module, "label_of_one_observation");
  define<standardize_groups>(module, "standardize_groups");
}

}  // namespace pkafast
