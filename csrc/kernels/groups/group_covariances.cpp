#include "groups/group_covariances.hpp"

#include "isa/dispatch.hpp"

namespace pkafast {
namespace {

// A fold takes about as long to start as this many rows of a few columns take to push, without
// weights and with them.
constexpr Index kPlainRowsWorthFolding = 64, kWeightedRowsWorthFolding = 8;
// Rows are gathered until they fill a part of L2.
constexpr Index kGatheredValues = 1 << 15, kFewestGatheredRows = 512;

// A copy of some rows of a table, in their own types.
class GatheredRows {
 public:
  explicit GatheredRows(std::vector<std::vector<char>>& copies) : copies_(copies) {}

  Table gather(const Table& table, const std::uint32_t* rows, Index count) {
    groups_.assign(table.groups, table.groups + table.group_count);
    copies_.resize(groups_.size() * kInputs);
    auto copy = copies_.begin();
    for (ColumnGroup& group : groups_) {
      for (int role = 0; role < kInputs; ++role) {
        if (group.inputs[role].data) gather(group, role, rows, count, *copy);
        ++copy;
      }
      group.rows.length = count;
    }
    return {groups_.data(), table.group_count, table.columns};
  }

 private:
  static void gather(ColumnGroup& group, int role, const std::uint32_t* rows, Index count,
                     std::vector<char>& copy) {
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
    } else if (across == size && width > kFewColumns) {
      copy.resize(count * width * size);
      gather_rows(input.data, down, width * size, rows, count, copy.data());
      down = width * size;
    } else {
      copy.resize(count * width * size);
      for (Index c = 0; c < width; ++c)
        gather_rows(input.data + c * across, down, size, rows, count, &copy[c * count * size]);
      down = size;
      across = across ? count * size : 0;
    }
    input.data = copy.data();
    input.start = 0;
  }

  std::vector<ColumnGroup> groups_;
  std::vector<std::vector<char>>& copies_;
};

}  // namespace

void unlabel_skipped_rows(const Table& table, std::int32_t* codes) {
  constexpr Index kRows = 16;
  std::vector<double> lines(table.columns * kRows);
  double lows[kRows], room[kRows];
  for (Index first = 0, rows = table.groups[0].rows.length; first < rows; first += kRows) {
    const Index count = std::min(kRows, rows - first);
    for (Index g = 0, at = 0; g < table.group_count; ++g) {
      for (Index c = 0; c < table.groups[g].columns.length; ++c) {
        kernels().read_values(table.groups[g], c, first, count, &lines[at * kRows], lows);
        ++at;
      }
    }
    const double* weights = kernels().weigh_rows(table, first, count, lines.data(), kRows, room);
    if (weights) {
      for (Index i = 0; i < count; ++i) {
        if (weights[i] == 0) codes[first + i] = -1;
      }
    }
  }
}

Index GroupCovariances::label(RowCodes rows, Index count) {
  groups_.resize(rows.groups, -1);
  row_groups_.resize(count + kCodesAhead);
  Index runs = 0;
  for (Index row = 0, before = -1; row < count; ++row) {
    const std::int32_t code = rows.codes[row];
    if (code >= 0 && groups_[code] < 0) groups_[code] = group_count_++;
    row_groups_[row] = code < 0 ? -1 : groups_[code];
    runs += code != before;
    before = code;
  }
  runs_ = runs;
  return group_count_;
}

template <int Width>
Findings GroupCovariances::push_each(const Table& table) {
  if constexpr (Width < kFewColumns) {
    if (columns_ > Width) return push_each<Width + 1>(table);
  }
  constexpr Index kRows = 264;
  double highs[Width * kRows], lows[Width * kRows], room[kRows];
  Findings findings = 0;
  for (Index first = 0, rows = table.groups[0].rows.length; first < rows; first += kRows) {
    const Index count = std::min(kRows, rows - first);
    bool is_long[Width] = {}, is_moderate = true;
    for (Index g = 0, at = 0; g < table.group_count; ++g) {
      for (Index c = 0; c < table.groups[g].columns.length; ++c) {
        is_long[at] = kernels().read_values(table.groups[g], c, first, count, highs + at * kRows,
                                            lows + at * kRows);
        is_moderate &= !is_long[at] && GroupSums<2, false>::are_moderate(
                                           kernels().squares_about(highs + at * kRows, count, 0));
        ++at;
      }
    }
    const double* weights = kernels().weigh_rows(table, first, count, highs, kRows, room);
    const std::int32_t* const groups = &row_groups_[first];
    for (Index i = 0; i < count; ++i) {
      products_.prefetch(groups[i + kCodesAhead]);
      const double weight = weights ? weights[i] : 1;
      if (groups[i] < 0 || weight == 0) continue;
      double row[Width];
      for (int c = 0; c < Width; ++c) row[c] = highs[c * kRows + i];
      bool is_plain = weight == 1;
      if (!is_moderate) {
        for (int c = 0; c < Width; ++c)
          is_plain &= !is_long[c] && std::fabs(row[c]) < GroupProducts::Limits::kFarthest;
      }
      if (is_plain) {
        products_.add_moderate<Width>(groups[i], row);
        continue;
      }
      if (!(weight > 0 && weight < kInfinity)) return kBadWeight;
      Twofold<> whole[Width];
      for (int c = 0; c < Width; ++c) {
        whole[c] = {row[c], is_long[c] && is_finite(row[c]) ? lows[c * kRows + i] : 0};
        if (row[c] != row[c]) findings |= kSawNan;
      }
      products_.add_exactly(groups[i], whole, weight);
    }
  }
  return findings;
}

Findings GroupCovariances::add(const Table& table) {
  products_.grow_to(group_count_);
  const Index rows = table.groups[0].rows.length;
  const bool is_few = columns_ <= kFewColumns, is_weighted = table.groups[0].inputs[kWeights].data;
  if (!sorts(columns_, is_weighted) && rows < kPlainRowsWorthFolding * runs_)
    return push_each<1>(table);
  const SortedRows sorted = sorter_.sort(row_groups_.data(), rows, group_count_);
  if (is_weighted) {
    for (Index place = sorted.edges[sorted.labels]; place < rows; ++place) {
      double weight;
      kernels().read_weights(table.groups[0], 0, row_at(sorted, place), 1, &weight);
      if (!(weight >= 0 && weight < kInfinity)) return kBadWeight;
    }
  }
  const bool are_small = sorted.edges[sorted.labels] < kWeightedRowsWorthFolding * sorted.labels;
  return is_few && are_small ? push_each<1>(table) : fold_each(table, sorted);
}

Findings GroupCovariances::fold_each(const Table& table, const SortedRows& sorted) {
  const Index labelled = sorted.edges[sorted.labels];
  const Index step =
      sorted.order ? std::max(kFewestGatheredRows, kGatheredValues / columns_) : labelled;
  Findings findings = 0;
  GatheredRows room(gathered_);
  for (Index first = 0, k = 0; first < labelled; first += step) {
    const Index last = std::min(labelled, first + step);
    const Table rows =
        sorted.order ? room.gather(table, sorted.order + first, last - first) : table;
    Index from = first;
    while (from < last) {
      const Index to = std::min<Index>(last, sorted.edges[k + 1]);
      findings |=
          kernels().fold_rows(rows, from - first, to - first, products_.settled(sorter_.codes[k]));
      from = to;
      if (to == sorted.edges[k + 1]) ++k;
    }
  }
  return findings;
}

void GroupCovariances::rest() {
  row_groups_ = std::vector<std::int32_t>();
  sorter_ = RowSorter();
  gathered_.clear();
}

void GroupCovariances::merge(std::int32_t code, const double* states) {
  if (code >= Index(groups_.size())) groups_.resize(code + 1, -1);
  if (groups_[code] < 0) groups_[code] = group_count_++;
  products_.grow_to(group_count_);
  pkafast::merge(products_.settled(groups_[code]), covariance_at(states, columns_));
}

Findings GroupCovariances::finish(std::vector<std::int32_t>& codes) const {
  for (std::size_t code = 0; code < groups_.size(); ++code) {
    const Moments<> first = groups_[code] < 0 ? Moments<>{} : products_.tally(groups_[code]);
    if (!is_finite(first.weight.high)) return kBadWeight;
    if (first.count > 0) codes.push_back(code);
  }
  return 0;
}

}  // namespace pkafast
