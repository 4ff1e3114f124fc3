// All that the core asks of pkafast's Python, with the number of arguments that each helper takes.
// A method takes its object first. src/pkafast/_helpers.py says where each is defined.
#pragma once

#include "calls/helper.hpp"

namespace pkafast::python {

// Openers, which open all the containers of one call.
inline Opener<1> open_numbers("open_numbers");
inline Opener<4> open_cells("open_cells");
inline Opener<3> open_exact_cells("open_exact_cells");
inline Opener<4> open_rows("open_rows");
inline Opener<3> open_pairs("open_pairs");
inline Opener<4> open_window_rows("open_window_rows");
inline Opener<6> open_groups("open_groups");
inline Opener<6> open_keyed_tables("open_keyed_tables");
inline Opener<1> open_unread("open_unread");
inline Opener<5> open_prior("open_prior");
inline Opener<4> open_prior_matrix("open_prior_matrix");
inline Opener<4> open_scored("open_scored");
inline Opener<4> open_scored_groups("open_scored_groups");
inline Opener<6> open_series("open_series");
inline Opener<2> open_dropped("open_dropped");
inline Opener<3> open_real_variables("open_real_variables");

// The same for a single observation, and for its weight, its time or its label.
inline Helper<3> open_observation("open_observation");
inline Helper<2> open_exact_observation("open_exact_observation");
inline Helper<3> open_row("open_row");
inline Helper<6> open_labelled_row("open_labelled_row");
inline Helper<2> open_step("open_step");
inline Helper<3> dressed_like("dressed_like");
inline Helper<1> open_one_weight("open_one_weight");
inline Helper<1> open_one_time("open_one_time");
inline Helper<1> open_one_label("open_one_label");
inline Helper<1> is_one_label("is_one_label");

// These take over a whole call that has containers, or NumPy's or SciPy's rarer conventions.
inline Helper<11> like_numpy("like_numpy");
inline Helper<6> mean_var_like_numpy("mean_var_like_numpy");
inline Helper<6> like_scipy("like_scipy");
inline Helper<8> cov_like_numpy("cov_like_numpy");
inline Helper<4> corrcoef_like_numpy("corrcoef_like_numpy");
inline Helper<1> is_expression("is_expression");
inline Helper<2> window_expression("window_expression");

// Input that the kernels cannot read all at once.
inline Helper<5> new_pieces("Pieces");
inline Helper<2> single_piece("Pieces.single_piece");
inline Helper<4> in_regions("Pieces.in_regions");
inline Helper<2> slabs("Pieces.slabs");
inline Helper<3> row_blocks("row_blocks");
inline Helper<2> numbers_in("numbers_in");
inline Helper<2> halves_of_centres("halves_of_centres");
inline Helper<2> empty_like("empty_like");
inline Helper<2> blank_missing("blank_missing");

// Headings that differ.
inline Helper<2> agreed("Heading.agreed");

// Labels that are not plainly numbers or text.
inline Helper<3> new_row_labels("RowLabels");
inline Helper<1> parts_of_labels("RowLabels.parts");
inline Helper<3> decode_labels("RowLabels.for_the_core");
inline Helper<1> has_codes("RowLabels.has_codes");
inline Helper<1> allow_long_pieces("RowLabels.allow_long_pieces");
inline Helper<1> expect_trim("RowLabels.expect_trim");
inline Helper<1> trim_labels("RowLabels.trim");
inline Helper<1> sources_of_labels("Labels.sources");
inline Helper<1> canonical("canonical");
inline Helper<4> fitted("fitted");
inline Helper<3> those_that_fit("those_that_fit");
inline Helper<2> refuse_nesting("refuse_nesting");

// Times.
inline Helper<2> nanoseconds_in_duration("nanoseconds_in_duration");
inline Helper<1> has_zone("has_zone");
inline Helper<2> converted("converted");
inline Helper<2> times_in_one_dtype("times_in_one_dtype");
inline Helper<4> refuse_earlier_time("refuse_earlier_time");

// Work that NumPy, SciPy or Numba does.
inline Helper<2> aligned_lines("aligned_lines");
inline Helper<2> multiply_band("multiply_band");
inline Helper<2> upper_triangle("upper_triangle");
inline Helper<2> scaled_down("scaled_down");
inline Helper<2> scaled_up("scaled_up");
inline Helper<5> mend_pairs("mend_pairs");
inline Helper<5> summarize_sparse("summarize_sparse");
inline Helper<3> summarize_with_numba("summarize_with_numba");

// Arithmetic on the large integers of an Exact.
inline Helper<1> exact_digits("exact_digits");
inline Helper<2> root_of_ratio("root_of_ratio");
inline Helper<3> are_possible_sums("are_possible_sums");

// Warnings.
inline Helper<4> warn_like_numpy("warn_like_numpy");
inline Helper<3> warn_like_scipy("warn_like_scipy");
inline Helper<1> warn_of_too_few_rows("warn_of_too_few_rows");
inline Helper<0> warn_of_mixed_zones("warn_of_mixed_zones");
inline Helper<0> signal_division("signal_division");
inline Helper<1> signal_infinity("signal_infinity");

// For Cython.
inline Helper<1> moments_from_cell("moments_from_cell");
inline Helper<1> cell_of_moments("cell_of_moments");
inline Helper<2> covariance_from_doubles("covariance_from_doubles");
inline Helper<1> doubles_of_covariance("doubles_of_covariance");

// The class Stats, and the Heading of data that has no labels and no units.
inline py::handle stats_class;
inline const py::object* blank_heading;
inline py::handle numpy_module;

}  // namespace pkafast::python
