#' @param tests Data frame from `plot_data()`.
#' @param run List: the result's run.
#' @noRd
plot_timeline <- function(tests, run) {
  if (nrow(tests) > most_tests_drawn) {
    return(plot_in_flight(tests, run))
  }
  tests[c("from", "to", "open")] <- time_spans(tests$test, run)
  few <- nrow(tests) <= 50
  tests$row <- if (few) seq_len(nrow(tests)) else tests$test
  rows <- if (few) {
    labels <- if (is.null(tests$id)) show_count(tests$test) else short_labels(tests$id)
    ggplot2::scale_y_reverse(breaks = tests$row, labels = labels)
  } else {
    count_axis(ggplot2::scale_y_reverse)
  }
  ggplot2::ggplot(tests, ggplot2::aes(.data$to, .data$row, colour = .data$decision)) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$from, xend = .data$to, yend = .data$row, linetype = .data$open),
      linewidth = if (few) 1 else 0.3, show.legend = FALSE
    ) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$decision), size = if (few) 2.8 else 1) +
    ggplot2::scale_linetype_manual(values = c("FALSE" = "solid", "TRUE" = "11")) +
    decision_scales() +
    rows +
    (if (is.null(run$end)) count_axis()) +
    ggplot2::labs(
      title = "Timeline", x = if (is.null(run$end)) "Tests started",
      y = if (!few || is.null(tests$id)) "Test",
      caption = if (any(tests$open)) "A dotted test has not ended."
    )
}

#' When each test starts and ends. One that has not ended runs to the latest time there is.
#' @param test Integer vector of test numbers.
#' @param run List: the result's run.
#' @noRd
time_spans <- function(test, run) {
  if (is.null(run$end)) {
    return(list(test, run$release[test], FALSE))
  }
  from <- run$start[test]
  to <- run$end[test]
  open <- !is.finite(to)
  to[open] <- max(unclass(from), unclass(to)[!open]) - unclass(from)[open] + from[open]
  list(from, to, open)
}

#' The timeline of a long stream: how many tests are in flight, by their decision
#' @param tests,run As for `plot_timeline()`.
#' @noRd
plot_in_flight <- function(tests, run) {
  span <- seq(min(tests$test), max(tests$test))
  stretch <- ceiling(seq_along(span) / length(span) * 150)
  average <- function(x) as.vector(rowsum(as.double(x), stretch)) / tabulate(stretch)
  middle <- round(average(span))
  flights <- lapply(split(tests, tests$decision, drop = TRUE), function(group) {
    change <- tabulate(group$test, max(span)) - tabulate(run$release[group$test] + 1L, max(span))
    data.frame(
      time = if (is.null(run$end)) middle else run$start[middle],
      in_flight = average(cumsum(change)[span]), decision = group$decision[1]
    )[!duplicated(if (is.null(run$end)) middle else run$start[middle]), ]
  })
  ggplot2::ggplot(do.call(rbind, flights), ggplot2::aes(.data$time, .data$in_flight)) +
    ggplot2::geom_area(
      ggplot2::aes(fill = .data$decision),
      stat = "identity", position = ggplot2::position_stack(reverse = TRUE)
    ) +
    decision_scales("fill") +
    (if (is.null(run$end)) count_axis()) +
    ggplot2::labs(
      title = "Timeline", x = if (is.null(run$end)) "Tests started", y = "Tests in flight",
      caption = "Averages, with rejected tests lowest. Plot up to 2,000 rows to see single tests."
    )
}
