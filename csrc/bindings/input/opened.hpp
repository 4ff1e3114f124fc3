// How an entry gets the arguments that hold data. If all are plain, no Python runs. Otherwise one
// call of an opener, from pkafast._openers, opens them all and checks their labels.
#pragma once

#include "input/reduction.hpp"

namespace pkafast {

PKAFAST_INLINE const py::object& blank_heading() { return *python::blank_heading; }

// An argument before it is known whether all of the call's are plain.
class Argument {
 public:
  // One that the call does not have.
  Argument() = default;
  PKAFAST_INLINE explicit Argument(py::handle given, PlainReader read = plain_reals)
      : given_(given), read_(read) {}
  // None is an argument that was not given.
  static PKAFAST_INLINE Argument optional(py::handle given, PlainReader read = plain_reals) {
    return Argument(is_given(given) ? given : py::handle(), read);
  }

  // Fills `data`, and returns false if it is a container.
  PKAFAST_INLINE bool read_plainly() {
    if (!given_) return true;
    data = Data::plain(given_, read_);
    return bool(data);
  }
  // The same for a function's values, of which a container will do if it needs only to be read.
  // Subclasses of ndarray never do, since NumPy has conventions for them.
  PKAFAST_INLINE bool read_or_open() { return read_plainly() || open(); }
  // What an opener gets. That is what has been made of it so far, so that nothing is read twice.
  py::handle for_opener() const { return data ? data.object() : or_none(given_); }

  Data data;

 private:
  bool open();

  py::handle given_;
  // What Python has made of a container that needs more.
  py::object source_;
  PlainReader read_ = nullptr;
};

// Reads arguments until one turns out to be a container, and returns whether none did.
template <class... Arguments>
PKAFAST_INLINE bool read_plainly(Arguments&... arguments) {
  return (arguments.read_plainly() && ...);
}

// The data of one call to an accumulator.
struct Opened {
  // Takes an Opened of pkafast._openers.facts.
  static Opened from(py::handle opened);

  Data values;
  // The predictions, the times or the labels that go with the values.
  Data beside = {};
  Data weights = {};
  // What the accumulator must remember of them.
  py::object heading = blank_heading();
  // What puts a result in the container of the values, or None.
  py::object dress = py::none();
};

// Takes an OpenedReduction of pkafast._openers.reductions.
Reduction opened_reduction(py::handle opened, NanPolicy policy);

}  // namespace pkafast
