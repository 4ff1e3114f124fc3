// Deals the rows of a large batch out in blocks to a few shares, which threads may take. Each share
// has labels and sums of its own, and in the end the first merges the others in turn.
//
// The first rows show how many labels there are. The number of shares follows from that and from
// the size of the batch, and never from the number of threads, so neither do the bits. Many labels
// leave no memory for a second share. If they come only later, the first share takes all the rest.
#pragma once

#include <utility>

#include "calls/gil.hpp"
#include "groups/row_keys.hpp"
#include "states/label_table.hpp"
#include "threads/threads.hpp"

namespace pkafast {

struct BatchCosts {
  Index rows;
  // Of summing a row, in plain values.
  Index work_per_row;
  Index bytes_per_group;
  // That all shares together may take.
  Index memory = 3'200'000;
  // How many rows each group should have in a block.
  Index rows_per_group = 1;
};

// Some rows of a piece, counted from its first.
struct RowRange {
  Index first, count;
};

// A Piece sums a range of its rows into one share's `Sums`:
//
//   Index add_plainly(Sums&, RowRange, keys, LabelIndex&)  takes as many as it can without codes
//   Findings add(Sums&, RowRange, RowCodes, bool has_gil)
//   void rest(Sums&)  frees what a share needs only while it works
//   bool has_all_columns()  is false if the same rows will come again, with other values
template <class Sums>
class Shares {
 public:
  using Make = std::function<std::unique_ptr<Sums>()>;

  struct Share {
    LabelCoder labels;
    std::unique_ptr<Sums> sums;
    // Its own copy of those of the piece, in which it notes any NaN.
    std::vector<KeySource> keys;
    // The codes of its rows, if those will come again.
    std::vector<std::pair<RowRange, Codes>> kept;
    // The blocks that it had no room for.
    std::vector<RowRange> refused;
    // Its labels may be more, by those of such a block.
    Index summed_groups = 0;
  };

  // `spare_codes` is what a LabelCoder takes.
  Shares(const BatchCosts& costs, Index spare_codes, Make make)
      : first{LabelCoder(spare_codes), make(), {}, {}, {}},
        costs_(costs),
        spare_codes_(spare_codes),
        make_(std::move(make)) {}

  // Says whose the rows of the next pieces are.
  void label(std::vector<KeySource> keys) {
    first.keys = std::move(keys);
    first.labels.prepare(first.keys);
    for (Index k = 0; k < count(); ++k) share(k).kept.clear();
    is_dealt_ = false;
  }

  template <class Piece>
  Findings add(const Piece& piece) {
    if (is_dealt_) return add_again(piece);
    is_dealt_ = true;
    const Index rows = first.keys.at(0).rows();
    const Index probed = std::clamp<Index>(rows_to_probe() - rows_done_, 0, rows);
    // Sums that want many rows of each group at once would pay dearly for so short a block.
    const Index summed = costs_.rows_per_group > 1 ? 0 : probed;
    Findings findings = add_alone(piece, {0, summed});
    if (summed < probed) only_encode(probed);
    if (probed > 0 && rows_done_ + probed == rows_to_probe()) make_others();
    const RowRange rest{summed, rows - summed};
    findings |= is_sharing_ ? add_together(piece, rest) : add_alone(piece, rest);
    rows_done_ += rows;
    return findings;
  }

  // Whether a key of the latest piece was NaN.
  bool saw_nan() const {
    const auto in = [](const Share& share) { return any_was_nan(share.keys); };
    return in(first) || std::any_of(others_.begin(), others_.end(), in);
  }

  // found(sums) gives the codes that have data. merge(code, sums, their_code) is for the first's.
  template <class Found, class Merge>
  void gather(Found found, Merge merge) {
    if (!others_.empty()) found(*first.sums);
    for (Share& other : others_) {
      const Codes theirs = found(*other.sums);
      if (theirs.empty()) continue;
      const Codes ours =
          first.labels.encode(other.labels.keys(theirs.data(), theirs.size()), 0, true);
      for (std::size_t i = 0; i < theirs.size(); ++i) merge(ours[i], *other.sums, theirs[i]);
    }
    others_.clear();
  }

  Share first;

 private:
  static constexpr Index kMostShares = 16;
  static constexpr Index kWorkPerShare = 2 * kValuesPerThread, kWorkPerBlock = 1 << 17;
  // A group costs each share about as much as 50 rows, for its first sums and its merge.
  static constexpr Index kRowsPerGroup = 1024;

  Index count() const { return 1 + others_.size(); }
  Share& share(Index k) { return k == 0 ? first : others_[k - 1]; }

  Index work_per_row() const {
    constexpr Index kWorkPerText = 24, kWorkPerFurtherKey = 16;
    Index work = costs_.work_per_row + kWorkPerFurtherKey * (first.keys.size() - 1);
    for (const KeySource& key : first.keys) work += key.is_text() ? kWorkPerText : 0;
    return work;
  }

  Index rows_to_probe() const {
    const bool is_large = costs_.rows >= 2 * kWorkPerShare / work_per_row();
    return is_large ? std::min<Index>(1 << 15, costs_.rows / 16) : 0;
  }

  Index bytes_of(const Share& share) const {
    return share.labels.bytes() + share.labels.size() * costs_.bytes_per_group;
  }

  void only_encode(Index rows) {
    codes_.resize(rows + kCodesAhead);
    first.labels.encode_prepared(first.keys, 0, rows, codes_.data());
  }

  void make_others() {
    const Index groups = std::max<Index>(1, first.labels.size());
    const double work = static_cast<double>(costs_.rows) * work_per_row();
    const double most = std::min({static_cast<double>(kMostShares), work / kWorkPerShare,
                                  work / (costs_.work_per_row * groups * kRowsPerGroup),
                                  0.9 * costs_.memory / bytes_of(first)});
    Index shares = 1;
    while (2 * shares <= most) shares *= 2;
    while (count() < shares) others_.push_back({LabelCoder(spare_codes_), make_(), {}, {}, {}});
    const Index wanted = std::max(kWorkPerBlock / work_per_row(), groups * costs_.rows_per_group);
    block_rows_ = std::clamp<Index>(wanted, 1024, kLongestList);
    is_sharing_ = shares > 1;
  }

  template <class Piece>
  Findings add_alone(const Piece& piece, RowRange rows) {
    Findings findings = 0;
    for (Index done = 0; done < rows.count; done += kLongestList) {
      if (done > 0) raise_if_signalled();
      RowRange part{rows.first + done, std::min(kLongestList, rows.count - done)};
      {
        const ReleasedIfLarge released(need_gil(first.keys) ? 0 : part.count * kWorkPerRow);
        encode(piece, first, part, codes_);
      }
      if (part.count > 0) findings |= sum(piece, first, part, codes_, true);
    }
    return findings;
  }

  template <class Piece>
  Findings add_together(const Piece& piece, RowRange rows) {
    for (Share& other : others_) {
      other.keys = first.keys;
      other.labels.prepare(other.keys);
    }
    Findings findings = in_threads(rows.count, [&](Index k) { return add_blocks(piece, k, rows); });
    for (Index k = 0; k < count(); ++k) {
      for (const RowRange block : std::exchange(share(k).refused, {})) {
        is_sharing_ = false;
        findings |= add_alone(piece, block);
      }
    }
    return findings;
  }

  template <class Piece>
  Findings add_blocks(const Piece& piece, Index k, RowRange rows) {
    Share& own = share(k);
    const auto has_room = [&] { return bytes_of(own) * count() <= costs_.memory; };
    const Index start = rows_done_ + rows.first, end = start + rows.count;
    Findings findings = 0;
    Codes codes;
    for (Index number = start / block_rows_; number * block_rows_ < end; ++number) {
      if (number % count() != k) continue;
      const Index from = std::max(start, number * block_rows_);
      RowRange block{from - rows_done_, std::min(end, (number + 1) * block_rows_) - from};
      if (has_room()) encode(piece, own, block, codes);
      if (block.count == 0) continue;
      if (has_room()) {
        findings |= sum(piece, own, block, codes, false);
      } else {
        own.refused.push_back(block);
      }
    }
    piece.rest(*own.sums);
    return findings;
  }

  template <class Piece>
  Findings add_again(const Piece& piece) {
    return in_threads(first.keys[0].rows(), [&](Index k) {
      Share& own = share(k);
      Findings findings = 0;
      for (const auto& [rows, codes] : own.kept)
        findings |= piece.add(*own.sums, rows, {codes.data(), own.summed_groups}, false);
      return findings;
    });
  }

  template <class Work>
  Findings in_threads(Index rows, Work work) {
    const Index all_work = rows * work_per_row();
    const ReleasedIfLarge released(need_gil(first.keys) ? 0 : all_work);
    return for_each_task(count(), std::min<Index>(count(), threads_for(all_work)), work);
  }

  // Leaves out of the range those first rows that needed no codes.
  template <class Piece>
  static void encode(const Piece& piece, Share& share, RowRange& rows, Codes& codes) {
    const Index taken = piece.add_plainly(*share.sums, rows, share.keys, *share.labels.index());
    rows = {rows.first + taken, rows.count - taken};
    if (rows.count == 0) return;
    codes.resize(rows.count + kCodesAhead);
    share.labels.encode_prepared(share.keys, rows.first, rows.count, codes.data());
    std::fill(codes.begin() + rows.count, codes.end(), 0);
  }

  template <class Piece>
  static Findings sum(const Piece& piece, Share& share, RowRange rows, const Codes& codes,
                      bool has_gil) {
    if (!piece.has_all_columns()) share.kept.emplace_back(rows, codes);
    share.summed_groups = share.labels.size();
    return piece.add(*share.sums, rows, {codes.data(), share.summed_groups}, has_gil);
  }

  const BatchCosts costs_;
  const Index spare_codes_;
  const Make make_;
  std::vector<Share> others_;
  Codes codes_;
  Index rows_done_ = 0, block_rows_ = 0;
  bool is_sharing_ = false, is_dealt_ = false;
};

}  // namespace pkafast
