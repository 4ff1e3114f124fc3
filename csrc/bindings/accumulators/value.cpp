// A state that Python defines, as an immutable value with the methods `merged` and `emptied`.
#include "accumulators/state.hpp"
#include "calls/entry.hpp"

namespace pkafast {
namespace {

class ValueState final : public CoreState {
 public:
  explicit ValueState(py::object value) : value_(std::move(value)) {}

  std::unique_ptr<CoreState> copy() const override { return std::make_unique<ValueState>(*this); }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<ValueState>(py::object(value_).attr("emptied")());
  }
  py::object contents() override { return py::make_tuple(py::object(heading), py::object(value_)); }
  py::handle users_objects() const override { return value_; }
  void restore(const py::tuple& contents) override { value_ = contents[1]; }

  void merge(const CoreState& state) override {
    const auto other = static_cast<const ValueState&>(state);
    absorb(other.value_, other.heading);
  }

  // If another thread commits first, the work is done again.
  void absorb(py::handle part, const py::object& theirs) {
    for (;;) {
      const py::object before = value_;
      const py::object merged = before.attr("merged")(part);
      const py::object both = agreed(theirs);
      if (value_.is(before)) {
        value_ = merged;
        heading = both;
        return;
      }
    }
  }

 private:
  py::object value_;
};

py::object new_value(py::handle value) {
  return new_state_object(std::make_unique<ValueState>(held(value)));
}

// summarize(values) gives the value of a batch, or None.
py::object update_value(py::handle self, py::handle batch, py::handle summarize) {
  const auto take = [&](ValueState& state, const Opened& part) {
    const py::object value = while_unlocked([&] { return summarize(part.values.object()); });
    if (!value.is_none()) state.absorb(value, part.heading);
  };
  const StateOf<ValueState> state(self);
  Argument values(batch);
  if (read_plainly(values)) {
    take(*state, {values.data});
  } else {
    feed(*state, take, python::open_unread(batch));
  }
  return held(self);
}

}  // namespace

void register_value(py::module_& module) {
  define<new_value>(module, "new_value");
  define<update_value>(module, "update_value");
}

}  // namespace pkafast
