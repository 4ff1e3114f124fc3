// What a caller asks of the kernels: where the data lies, which axes to reduce, and what to write.
#pragma once

#include <cstdint>

namespace pkafast {

using Index = std::int64_t;

// NumPy's longdouble, even where a compiler's flag gives `long double` another size. It is only
// read.
#if defined(__SIZEOF_FLOAT80__)
using LongDouble = __float80;
#else
using LongDouble = long double;
#endif

enum class Type {
  float64,
  float32,
  float16,
  long_double,
  twofold,  // two doubles to be added, the first of which is their rounded sum
  int64,
  int32,
  int16,
  int8,
  uint64,
  uint32,
  uint16,
  uint8,
  boolean,
  bit,  // offsets and strides count bits, as in an Arrow validity bitmap
};

// Whether a double may be unable to hold a value of this type.
static inline bool exceeds_double(Type type) {
  return type == Type::int64 || type == Type::uint64 || type == Type::long_double ||
         type == Type::twofold;
}

// An array of any alignment. It is absent when `data` is null.
struct Operand {
  const char* data = nullptr;
  Type type = Type::float64;
  bool byte_swapped = false;
  Index start = 0;
};

// A value counts unless `hidden` is true there, or `shown` or `valid` is false. A `hidden` of
// floats is the parts of native complex numbers, and is true where the other part is NaN.
enum Role { kValues, kWeights, kHidden, kShown, kValid, kOutput };
constexpr int kInputs = kOutput;
constexpr int kRoles = kOutput + 1;

// Strides are in bytes, except the output's, which is in cells.
struct Axis {
  Index length;
  Index stride[kRoles];
  bool reduced;
};

// Moves the inputs some positions along an axis.
static inline void advance(Operand* inputs, const Axis& axis, Index positions) {
  for (int role = 0; role < kInputs; ++role) {
    Operand& input = inputs[role];
    if (input.type == Type::bit) input.start += positions * axis.stride[role];
    if (input.type != Type::bit && input.data) input.data += positions * axis.stride[role];
  }
}

// Whether two axes make one longer one.
static inline bool continues(const Axis& inner, const Axis& outer) {
  for (int role = 0; role < kRoles; ++role) {
    if (outer.stride[role] != inner.stride[role] * inner.length) return false;
  }
  return true;
}

enum class StateKind { moments2, moments4, moments8, extrema, total };

enum class Statistic { state, mean, variance, deviation, mean_and_variance };

// Field f of cell i goes to element f * cells + i.
struct Output {
  void* data = nullptr;
  Index cells = 1;
  Statistic statistic = Statistic::state;
  double ddof = 0;
  bool float32 = false;
  // If given, deviations are taken from these, one for each cell, and not from the means.
  const double* centres = nullptr;
};

// What the kernels noticed, as bits.
using Findings = unsigned;
enum Finding : Findings {
  kSawNan = 1,
  kSawInfinity = 2,
  kBadWeight = 4,
  kOutOfRange = 8,  // powers may have overflowed or underflowed; a `scale` would help
  kTooFew = 16,     // a statistic is undefined for want of data
  kInterrupted = 32,
  kNeedsPlan = 64,  // see run.hpp
};

// Asked now and then, from any thread, whether to give up.
struct Interrupt {
  bool (*requested)(void* context) = nullptr;
  void* context = nullptr;
};

constexpr int kMaxAxes = 64;

struct Request {
  StateKind kind = StateKind::moments2;
  Operand inputs[kInputs];
  Output output;
  bool omit_nan = false;
  double scale = 1;  // a power of two that multiplies every value
  Interrupt interrupt;
  int rank = 0;
  Axis axes[kMaxAxes];
};

// Puts a request's output in C order, and returns how many cells it has.
static inline Index lay_out_cells(Request& request) {
  Index cells = 1;
  for (int i = request.rank - 1; i >= 0; --i) {
    Axis& axis = request.axes[i];
    if (!axis.reduced) {
      axis.stride[kOutput] = cells;
      cells *= axis.length;
    }
  }
  request.output.cells = cells;
  return cells;
}

Findings reduce(const Request& request);

}  // namespace pkafast
