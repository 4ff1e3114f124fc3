// The state of a Window: its rows, and two stacks of their moments. The older rows each hold the
// moments from themselves up to a joint, and the newer ones share one summary from there on. When
// the last older row has left, all the rest become older. It changes only under the GIL.
#include <cmath>
#include <deque>

#include "layout.hpp"
#include "shortcuts/native_method.hpp"
#include "shortcuts/shortcut.hpp"
#include "windows/edges.hpp"

namespace pkafast {
namespace {

// Two doubles hold any value or time, 64-bit integers included.
using Number = Twofold<>;

template <int Order>
PKAFAST_INLINE Moments<Order> with_number(const Moments<Order>& state, Number value) {
  if (value.high != value.high) return state;
  if constexpr (Order == 2) {
    const Moments<> after = with_plain_value(state, value.high);
    if (value.low == 0 && is_plain_push(state, after)) return after;
  }
  return with_observation(state, value, 1);
}

class WindowQueue {
 public:
  // `whole` is kept up to date with the moments of the window, shaped (fields, ...).
  WindowQueue(int order, py::object whole, py::handle span, bool is_timed, bool takes_numbers)
      : is_timed(is_timed),
        takes_numbers(takes_numbers),
        order_(order),
        owner_(whole),
        whole_(whole),
        cells_(whole_.size / Layout{order, false}.fields()),
        span_(as_twofold(span)),
        newer_(whole_.size) {}

  const bool is_timed, takes_numbers;

  bool has_shape(int rank, const npy_intp* shape) const {
    PyArrayObject* whole = as_array(owner_);
    return rank + 1 == PyArray_NDIM(whole) &&
           std::equal(shape, shape + rank, PyArray_DIMS(whole) + 1);
  }
  bool is_in_order(Number time) const { return times_.empty() || !is_before(time, times_.back()); }

  py::tuple latest() const {
    return times_.empty() ? py::tuple() : py::make_tuple(times_.back().high, times_.back().low);
  }

  // value_at(i) counts through the rows and their cells.
  template <class ValueAt>
  PKAFAST_INLINE void append(Index rows, ValueAt value_at, const Number* times) {
    for (Index i = 0; i < rows * cells_; ++i) values_.push_back(value_at(i));
    for (Index row = 0; is_timed && row < rows; ++row) times_.push_back(times[row]);
    rows_ += rows;
    const Index gone = drop_expired();
    with_moments(order_, [&](auto empty) {
      using State = decltype(empty);
      if (gone > older_rows_) {
        stack_older<State>(rows_);
      } else {
        older_rows_ -= gone;
        for (Index i = 0; i < rows * cells_; i += cells_)
          add_newer<State>([&](Index cell) { return value_at(i + cell); });
      }
      publish<State>();
    });
  }

  void append_arrays(py::handle values_array, py::handle times_array) {
    const DefaultFloatMode mode;
    const Doubles values(values_array);
    const Index rows = PyArray_DIM(as_array(values_array), 0);
    require_size(values.size, 2 * rows * cells_);
    const Number* times = nullptr;
    if (is_timed) {
      const Doubles given(times_array);
      require_size(given.size, 2 * rows);
      times = reinterpret_cast<const Number*>(given.data);
      for (Index row = 0; row < rows; ++row) {
        if (!is_finite(times[row].high + times[row].low) ||
            (row ? is_before(times[row], times[row - 1]) : !is_in_order(times[0])))
          throw py::value_error(
              "times must not decrease, but these start before the latest in the window");
      }
    }
    append(
        rows, [&](Index i) { return Number{values.data[2 * i], values.data[2 * i + 1]}; }, times);
  }

  // Puts the joint where a saved state had it, so that it carries on to the same bits.
  void restack(Index older) {
    if (older < 0 || older > rows_) throw py::value_error("the joint lies outside the window");
    const DefaultFloatMode mode;
    with_moments(order_, [&](auto empty) {
      using State = decltype(empty);
      stack_older<State>(older);
      for (Index i = older * cells_; i < rows_ * cells_; i += cells_)
        add_newer<State>([&](Index cell) { return values_[i + cell]; });
      publish<State>();
    });
  }

  py::tuple contents() const {
    return py::make_tuple(as_pairs(values_), as_pairs(times_), rows_, older_rows_);
  }

 private:
  static py::object as_pairs(const std::deque<Number>& numbers) {
    const npy_intp shape[] = {static_cast<npy_intp>(numbers.size()), 2};
    py::object array = new_array(2, shape, NPY_DOUBLE);
    std::copy(numbers.begin(), numbers.end(), static_cast<Number*>(PyArray_DATA(as_array(array))));
    return array;
  }

  PKAFAST_INLINE Index drop_expired() {
    Index gone = 0;
    if (!is_timed) {
      gone = rows_ > span_.high ? rows_ - static_cast<Index>(span_.high) : 0;
    } else if (rows_ > 0) {
      for (; has_left(times_.front(), times_.back(), span_); ++gone) times_.pop_front();
    }
    for (Index i = 0; i < gone * cells_; ++i) values_.pop_front();
    rows_ -= gone;
    return gone;
  }

  // Level k of the stack holds the k rows before the joint.
  template <class State>
  __attribute__((noinline)) void stack_older(Index rows) {
    older_.resize((rows + 1) * whole_.size);
    if (older_.capacity() > 4 * older_.size() + 1024) older_.shrink_to_fit();
    State* const stack = reinterpret_cast<State*>(older_.data());
    for (Index level = 1; level <= rows; ++level) {
      for (Index cell = 0; cell < cells_; ++cell) {
        stack[level * cells_ + cell] = with_number(stack[(level - 1) * cells_ + cell],
                                                   values_[(rows - level) * cells_ + cell]);
      }
    }
    older_rows_ = rows;
    std::fill(newer_.begin(), newer_.end(), 0);
  }

  template <class State, class ValueOf>
  PKAFAST_INLINE void add_newer(ValueOf value_of) {
    State* const newer = reinterpret_cast<State*>(newer_.data());
    for (Index cell = 0; cell < cells_; ++cell)
      newer[cell] = with_number(newer[cell], value_of(cell));
  }

  template <class State>
  PKAFAST_INLINE void publish() {
    const State* const newer = reinterpret_cast<const State*>(newer_.data());
    const State* const older = reinterpret_cast<const State*>(older_.data()) + older_rows_ * cells_;
    for (Index cell = 0; cell < cells_; ++cell)
      store_cell(older_rows_ ? merge(older[cell], newer[cell]) : newer[cell], whole_.data, cells_,
                 cell);
  }

  const int order_;
  const py::object owner_;
  const Doubles whole_;
  const Index cells_;
  const Number span_;
  Index rows_ = 0, older_rows_ = 0;
  std::deque<Number> values_, times_;
  std::vector<double> older_, newer_;
};

// Window keeps its queue in a capsule, which is far quicker to open than a pybind11 object.
PyObject* push_to_window(const Call& call) {
  static PyObject *const kQueue = Keywords::intern("_handle"), *const kTime =
                                                                   Keywords::intern("time");
  PyObject* given[2] = {};
  if (!call.bind({nullptr, kTime}, 2, given) || !given[0]) return nullptr;
  const auto handle = py::reinterpret_steal<py::object>(PyObject_GetAttr(call.self, kQueue));
  if (!handle) throw py::error_already_set();
  if (!PyCapsule_CheckExact(handle.ptr())) return nullptr;
  auto& queue = *static_cast<WindowQueue*>(PyCapsule_GetPointer(handle.ptr(), nullptr));

  Number value, time{};
  if (given[1] && given[1] != Py_None ? !queue.takes_numbers || !read_value(given[1], time) ||
                                            !is_finite(time.high) || !queue.is_in_order(time)
                                      : queue.is_timed)
    return nullptr;
  if (read_value(given[0], value) && queue.has_shape(0, nullptr)) {
    queue.append(1, [&](Index) { return value; }, &time);
    return Py_NewRef(call.self);
  }
  if (!PyArray_CheckExact(given[0])) return nullptr;
  PyArrayObject* row = as_array(given[0]);
  if (PyArray_TYPE(row) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(row) ||
      !queue.has_shape(PyArray_NDIM(row), PyArray_DIMS(row)))
    return nullptr;
  const double* values = static_cast<const double*>(PyArray_DATA(row));
  queue.append(1, [&](Index i) { return Number{values[i], 0}; }, &time);
  return Py_NewRef(call.self);
}

}  // namespace

void register_window_queue(py::module_& module) {
  py::class_<WindowQueue>(module, "WindowQueue")
      .def(py::init<int, py::object, py::handle, bool, bool>())
      .def("append", &WindowQueue::append_arrays)
      .def("restack", &WindowQueue::restack)
      .def("latest", &WindowQueue::latest)
      .def("contents", &WindowQueue::contents)
      .def("handle", [](py::handle self) {
        // The capsule keeps the queue alive.
        PyObject* capsule = PyCapsule_New(&self.cast<WindowQueue&>(), nullptr, [](PyObject* own) {
          Py_XDECREF(static_cast<PyObject*>(PyCapsule_GetContext(own)));
        });
        if (!capsule) throw py::error_already_set();
        PyCapsule_SetContext(capsule, Py_NewRef(self.ptr()));
        return py::reinterpret_steal<py::object>(capsule);
      });
  module.def(
      "window_push_shortcut", [](py::type owner, const std::string& name, py::object general) {
        return native_method(owner, Shortcut<push_to_window>::define(name, "", general), general);
      });
}

}  // namespace pkafast
