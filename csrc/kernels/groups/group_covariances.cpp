#include "groups/group_covariances.hpp"

#include "isa/dispatch.hpp"
#include "pkafast/comoments.hpp"

namespace pkafast {
namespace {

// A fold takes about as long to start as this many rows of a few columns take to push.
constexpr Index kRowsWorthFolding = 8;
// Rows are gathered until they fill a part of L2.
constexpr Index kGatheredValues = 1 << 15, kFewestGatheredRows = 512;

// A copy of some rows of a table, in their own types.
class GatheredRows {
 public:
  Table gather(const Table& table, const std::uint32_t* rows, Index count) {
    groups_.assign(table.groups, table.groups + table.group_count);
    copies_.resize(groups_.size() * kInputs);
    auto copy = copies_.begin();
    for (ColumnGroup& group : groups_) {
      for (int role = 0; role < kInputs; ++role, ++copy) {
        if (group.inputs[role].data) gather(group, role, rows, count, *copy);
      }
      group.rows.length = count;
    }
    return {groups_.data(), table.group_count, table.columns};
  }

 private:
  static void gather(ColumnGroup& group, int role, const std::uint32_t* rows, Index count, std::vector<char>& copy) {
    Operand& input = group.inputs[role];
    Index &down = group.rows.stride[role], &across = group.columns.stride[role];
    const Index size = size_of(input.type), width = across ? group.columns.length : 1;
    if (input.type == Type::bit) {
      copy.assign(count / 8 + 1, 0);
      for (Index i = 0; i < count; ++i) {
        const Index bit = input.start + rows[i] * down;
        copy[i / 8] |= (input.data[bit / 8] >> bit % 8 & 1) << i % 8;
      }
      down = 1;
    } else if (copy.resize(count * width * size); across == size && width > kFewColumns) {
      gather_rows(input.data, down, width * size, rows, count, copy.data());
      down = width * size;
    } else {
      for (Index c = 0; c < width; ++c) gather_rows(input.data + c * across, down, size, rows, count, &copy[c * count * size]);
      down = size, across = across ? count * size : 0;
    }
    input.data = copy.data(), input.start = 0;
  }

  std::vector<ColumnGroup> groups_;
  std::vector<std::vector<char>> copies_;
};

// The weight is positive. Column c of the row is at `c * pitch` in both halves.
PKAFAST_INLINE void push_row(const Covariance& state, const double* highs, const double* lows, Index pitch, double weight) {
  const Index p = state.columns, pairs = pair_count(p);
  const double pair_weight = pool_weights(moments_of(state, 0).weight, {weight, 0}).pair_weight;
  double deltas[kFewColumns];
  for (Index c = 0; c < p; ++c) {
    const Twofold<> value{highs[c * pitch], is_finite(highs[c * pitch]) ? lows[c * pitch] : 0};
    const Moments<> before = moments_of(state, c);
    deltas[c] = difference(value, before.mean);
    store_cell(with_observation(before, value, weight), state.moments, p, c);
  }
  for (Index i = 0, pair = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j, ++pair) {
      const auto before = load_cell<Twofold<>>(state.cross, pairs, pair);
      store_cell(merge_comoment(before, {}, deltas[i], deltas[j], pair_weight), state.cross, pairs, pair);
    }
  }
}

}  // namespace

Index GroupCovariances::label(RowCodes rows, Index count) {
  groups_.resize(rows.groups, -1);
  row_groups_.assign(count + kCodesAhead, -1);
  for (Index row = 0; row < count; ++row) {
    const std::int32_t code = rows.codes[row];
    if (code < 0) continue;
    if (groups_[code] < 0) groups_[code] = codes.size(), codes.push_back(code);
    row_groups_[row] = groups_[code];
  }
  return codes.size();
}

Findings GroupCovariances::add(const Table& table) {
  states_.resize(codes.size() * block_);
  const SortedRows sorted = sorter_.sort(row_groups_.data(), table.groups[0].rows.length, codes.size());
  const Index labelled = sorted.edges[sorted.labels];
  if (columns_ <= kFewColumns && labelled < kRowsWorthFolding * sorted.labels) return push_each(table);
  const Index step = sorted.order ? std::max(kFewestGatheredRows, kGatheredValues / columns_) : labelled;
  Findings findings = 0;
  GatheredRows room;
  for (Index first = 0, k = 0; first < labelled; first += step) {
    const Index last = std::min(labelled, first + step);
    const Table rows = sorted.order ? room.gather(table, sorted.order + first, last - first) : table;
    for (Index from = first, to; from < last; from = to, k += to == sorted.edges[k + 1]) {
      to = std::min<Index>(last, sorted.edges[k + 1]);
      findings |= kernels().fold_rows(rows, from - first, to - first, covariance_at(states(sorter_.codes[k]), columns_));
    }
  }
  return findings;
}

Findings GroupCovariances::push_each(const Table& table) {
  constexpr Index kRows = 128;
  double highs[kFewColumns * kRows], lows[kFewColumns * kRows], room[kRows];
  Findings findings = 0;
  for (Index first = 0, rows = table.groups[0].rows.length; first < rows; first += kRows) {
    const Index count = std::min(kRows, rows - first);
    for (Index g = 0, at = 0; g < table.group_count; ++g) {
      for (Index c = 0; c < table.groups[g].columns.length; ++c, at += kRows) {
        if (!kernels().read_values(table.groups[g], c, first, count, highs + at, lows + at)) std::fill_n(lows + at, count, 0);
      }
    }
    const double* weights = kernels().weigh_rows(table, first, count, highs, kRows, room);
    for (Index i = 0; i < count; ++i) {
      for (Index byte = 0; byte < 8 * block_; byte += 64)
        prefetch(states_.data(), 8 * block_ * row_groups_[first + i + kCodesAhead] + byte);
      const Index group = row_groups_[first + i];
      const double weight = weights ? weights[i] : 1;
      if (group < 0 || weight == 0) continue;
      if (!(weight > 0 && weight < kInfinity)) return kBadWeight;
      for (Index c = 0; c < columns_; ++c) findings |= highs[c * kRows + i] != highs[c * kRows + i] ? +kSawNan : 0;
      push_row(covariance_at(states(group), columns_), highs + i, lows + i, kRows, weight);
    }
  }
  return findings;
}

}  // namespace pkafast
