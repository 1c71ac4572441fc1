// One pass over delimited text for R/read-fast.R. It checks that the rows are regular, notes how
// each column's cells are written, and reads the numbers that levels depend on as as.double() does.

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read_cell.h"

namespace {

using namespace asyncFDR::cells;

constexpr std::size_t kNowhere = std::string_view::npos;

// False for text that the two readers might not cut or clean alike.
bool is_plain_text(std::string_view text, bool quoted) {
  const auto is_special = [](unsigned char c) { return c < ' ' || c == '"' || c == 0xEF; };
  if (std::none_of(text.begin(), text.end(), is_special)) {
    return true;
  }
  const auto holds = [text](std::string_view part) { return text.find(part) != kNowhere; };
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n'; };
  return std::none_of(text.begin(), text.end(), is_control) && !holds("\xEF\xBB\xBF") &&
         !holds("\\\"") && (quoted || !(holds("\"\"") || (holds("\"") && holds("\t"))));
}

bool is_visible(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char c) { return c > ' ' && c <= '~'; });
}

struct Column {
  int shapes = kBlank;
  bool keeps_numbers = false;
  // A vector that doubled would touch twice the memory.
  std::deque<double> numbers;

  // `value` is called only if the number is kept.
  template <typename Value>
  void note(Shape shape, const Value& value) {
    shapes |= shape;
    keeps_numbers = keeps_numbers && (shape & ~kFinite) == 0;
    if (keeps_numbers) {
      numbers.push_back(value());
    }
  }

  // Notes the number that `text` starts with, if `separator` or the end follows. Returns its
  // length.
  std::size_t note_number(std::string_view text, std::optional<char> separator) {
    std::string_view rest = text;
    const Number number = take_number(rest);
    if (number.shape == kText || !(rest.empty() || rest[0] == separator)) {
      return 0;
    }
    note(number.shape, [&] { return value_of(number, text.data()); });
    return text.size() - rest.size();
  }
};

// Reads the rows below a header.
class Survey {
 public:
  Survey(const std::string& path, char separator, const std::vector<bool>& keeps_numbers)
      : buffer_(kBufferBytes), separator_(separator) {
    file_.rdbuf()->pubsetbuf(buffer_.data(), kBufferBytes);
    file_.open(path, std::ios::binary);
    for (const bool keeps : keeps_numbers) {
      columns_.push_back({kBlank, keeps, {}});
    }
    read_line(row_);
  }

  // The number of rows, or -1 if one is irregular.
  double run() {
    constexpr std::int64_t kInterruptRows = 1 << 18;
    std::int64_t rows = 0;
    int least_filled = 1;
    while (read_line(row_)) {
      if (columns_.size() > 1 && row_.empty()) {
        least_filled = 2;  // Below an empty line, a lone cell may be a note.
      } else if (note_row() < least_filled) {
        return -1;
      } else if (++rows % kInterruptRows == 0) {
        Rcpp::checkUserInterrupt();
      }
    }
    return static_cast<double>(rows);
  }

  const std::vector<Column>& columns() const { return columns_; }

 private:
  struct Cell {
    std::string_view text;  // Without its quotation marks, or the spaces around them.
    bool quoted;
  };

  bool read_line(std::string& line) {
    const bool found = static_cast<bool>(std::getline(file_, line));
    if (found && !line.empty() && line.back() == '\r') {
      line.pop_back();
    }
    return found;
  }

  // The number of filled cells, or 0 if the row is irregular.
  int note_row() {
    int filled = 0;
    at_ = 0;
    for (Column& column : columns_) {
      if (at_ > row_.size()) {
        return 0;
      }
      // Most cells are bare numbers, which need only one reading.
      if (const std::size_t length =
              column.note_number(std::string_view(row_).substr(at_), separator_)) {
        at_ += length + 1;
        ++filled;
        continue;
      }
      const std::optional<Cell> cell = next_cell();
      if (!cell || !note_cell(column, *cell)) {
        return 0;
      }
      filled += is_visible(cell->text) ? 1 : 0;
    }
    return at_ > row_.size() ? filled : 0;
  }

  // False if the cell is irregular.
  static bool note_cell(Column& column, const Cell& cell) {
    if (column.note_number(cell.text, std::nullopt) > 0) {
      return true;
    }
    const Shape shape = other_shape(cell.text);
    column.note(shape, [] { return NA_REAL; });
    return shape != kText || is_plain_text(cell.text, cell.quoted);
  }

  // Moves past a cell and its separator.
  std::optional<Cell> next_cell() {
    skip_spaces();
    if (row_[at_] == '"') {
      return next_quoted_cell();
    }
    std::string_view text = std::string_view(row_).substr(at_);
    text = text.substr(0, text.find(separator_));
    at_ += text.size() + 1;
    while (!text.empty() && text.back() == ' ') {
      text.remove_suffix(1);
    }
    return Cell{text, false};
  }

  std::optional<Cell> next_quoted_cell() {
    const std::size_t from = at_ + 1;
    const std::size_t end = closing_quote(from);
    if (end == kNowhere || row_[end - 1] == '\\') {
      return std::nullopt;
    }
    at_ = end + 1;
    skip_spaces();
    if (at_ < row_.size() && row_[at_] != separator_) {
      return std::nullopt;
    }
    ++at_;
    return Cell{std::string_view(row_).substr(from, end - from), true};
  }

  // Adds lines to the row until the cell closes. A very long one is more likely a stray mark.
  std::size_t closing_quote(std::size_t from) {
    constexpr int kMaxLines = 100;
    std::string line;
    for (int lines = 1; lines <= kMaxLines; ++lines) {
      std::size_t end = row_.find('"', from);
      while (end != kNowhere && row_[end + 1] == '"') {
        end = row_.find('"', end + 2);
      }
      if (end != kNowhere || !read_line(line)) {
        return end;
      }
      from = row_.size();
      row_.append("\n").append(line);
    }
    return kNowhere;
  }

  void skip_spaces() {
    while (row_[at_] == ' ') {
      ++at_;
    }
  }

  static constexpr int kBufferBytes = 1 << 17;

  std::vector<char> buffer_;
  std::ifstream file_;
  char separator_;
  std::vector<Column> columns_;
  std::string row_;
  std::size_t at_ = 0;
};

}  // namespace

// `numbers` holds each column that is `wanted` and has only finite numbers, and NULL for the rest.
// [[Rcpp::export(rng = false)]]
Rcpp::List survey_cells(const std::string& path, char separator, const std::vector<bool>& wanted) {
  Survey survey(path, separator, wanted);
  const double rows = survey.run();
  std::vector<int> shapes;
  Rcpp::List numbers(wanted.size());
  for (const Column& column : survey.columns()) {
    if (column.keeps_numbers) {
      numbers[static_cast<R_xlen_t>(shapes.size())] =
          Rcpp::NumericVector(column.numbers.begin(), column.numbers.end());
    }
    shapes.push_back(column.shapes);
  }
  return Rcpp::List::create(Rcpp::Named("rows") = rows, Rcpp::Named("shapes") = shapes,
                            Rcpp::Named("numbers") = numbers);
}

// The positions of the strings that are missing, have a space at either end, or hold a quotation
// mark or anything but printable ASCII. A regular expression would take as long as fread() does.
// [[Rcpp::export(rng = false)]]
std::vector<int> untidy_cells(const Rcpp::CharacterVector& cells) {
  const auto is_odd = [](unsigned char c) { return c < ' ' || c > '~' || c == '"'; };
  std::vector<int> positions;
  for (R_xlen_t i = 0; i < cells.size(); ++i) {
    SEXP string = STRING_ELT(cells, i);
    const std::string_view cell = CHAR(string);
    const bool padded = !cell.empty() && (cell.front() == ' ' || cell.back() == ' ');
    if (string == NA_STRING || padded || std::any_of(cell.begin(), cell.end(), is_odd)) {
      positions.push_back(static_cast<int>(i + 1));
    }
  }
  return positions;
}
