// One pass over delimited text for R/read-fast.R. It checks that the rows are regular, notes how
// each column's cells are written, and reads the numbers that levels depend on as as.double() does.

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace {

// Bits, as in `cell_shapes` in R/read-fast.R. Whatever is not strictly one of the others is text.
enum Shape : int {
  kBlank = 0,     // Empty, or NA
  kWhole = 1,     // Up to nine digits
  kNumber = 2,    // -7, 0.5, 1e-8 or NaN, but not 007 or +7
  kLong = 4,      // A whole number that is no integer in R
  kInfinite = 8,  // Inf
  kFlag = 16,     // TRUE
  kDate = 32,     // 2024-01-31
  kLocal = 64,    // 2024-01-31 14:30:00
  kUtc = 128,     // 2024-01-31T14:30:00Z
  kOffset = 256,  // 2024-01-31T14:30:00+01:00
  kText = 512,
};

constexpr int kFinite = kWhole | kNumber | kLong;
constexpr std::size_t kNowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Each `take` function removes what it names from the front of `text`, if it is there.
bool take(std::string_view& text, char c) {
  const bool found = !text.empty() && text.front() == c;
  text.remove_prefix(found ? 1 : 0);
  return found;
}

std::size_t take_digits(std::string_view& text) {
  std::size_t n = 0;
  while (n < text.size() && is_digit(text[n])) {
    ++n;
  }
  text.remove_prefix(n);
  return n;
}

// Two digits, from `low` to `high`.
bool take_pair(std::string_view& text, int low, int high) {
  if (text.size() < 2 || !is_digit(text[0]) || !is_digit(text[1])) {
    return false;
  }
  const int value = 10 * (text[0] - '0') + (text[1] - '0');
  text.remove_prefix(2);
  return low <= value && value <= high;
}

Shape number_shape(std::string_view cell) {
  const bool negative = take(cell, '-');
  const std::string_view digits = cell;
  const std::size_t whole = take_digits(cell);
  if (whole > 1 && digits[0] == '0') {
    return kText;
  }
  if (cell.empty() && whole > 0) {
    const bool fits = whole < 10 || (whole == 10 && digits <= "2147483647");
    return !fits ? kLong : (negative || whole == 10) ? kNumber : kWhole;
  }
  if (whole + (take(cell, '.') ? take_digits(cell) : 0) == 0) {
    return kText;
  }
  if (take(cell, 'e') || take(cell, 'E')) {
    if (!take(cell, '-')) {
      take(cell, '+');
    }
    return take_digits(cell) > 0 && cell.empty() ? kNumber : kText;
  }
  return cell.empty() ? kNumber : kText;
}

Shape zone_shape(std::string_view zone) {
  if (zone.empty() || zone == "Z") {
    return zone.empty() ? kLocal : kUtc;
  }
  const bool ahead = take(zone, '+');
  if (!(ahead || take(zone, '-')) || !take_pair(zone, 0, 14)) {
    return kText;
  }
  // fread() gives the minutes of -03:30 the wrong sign.
  const bool hours = zone.empty() || zone == ":00" || zone == "00";
  return hours || (ahead && (zone == ":30" || zone == "30" || zone == ":45")) ? kOffset : kText;
}

Shape stamp_shape(std::string_view cell) {
  if (!(take_pair(cell, 10, 29) && take_pair(cell, 0, 99) && take(cell, '-') &&
        take_pair(cell, 1, 12) && take(cell, '-') && take_pair(cell, 1, 31))) {
    return kText;
  }
  if (cell.empty()) {
    return kDate;
  }
  const bool timed = (take(cell, 'T') || take(cell, ' ')) && take_pair(cell, 0, 23) &&
                     take(cell, ':') && take_pair(cell, 0, 59) && take(cell, ':') &&
                     take_pair(cell, 0, 59) && (!take(cell, '.') || take_digits(cell) > 0);
  return timed ? zone_shape(cell) : kText;
}

Shape shape_of(std::string_view cell) {
  if (cell.empty() || cell == "NA") {
    return kBlank;
  }
  if (cell == "Inf" || cell == "-Inf") {
    return kInfinite;
  }
  if (cell[0] <= '9') {
    return cell.size() >= 10 && cell[4] == '-' && cell[7] == '-' ? stamp_shape(cell)
                                                                 : number_shape(cell);
  }
  if (cell == "TRUE" || cell == "FALSE" || cell == "True" || cell == "False" || cell == "true" ||
      cell == "false") {
    return kFlag;
  }
  return cell == "NaN" ? kNumber : kText;
}

// `cell` is blank or finite, and lies in a string that ends in a NUL.
double number_in(std::string_view cell, Shape shape) {
  if (shape == kBlank || cell == "NaN") {
    return NA_REAL;
  }
  if (shape != kWhole) {
    return R_strtod(cell.data(), nullptr);
  }
  int value = 0;
  for (const char digit : cell) {
    value = 10 * value + (digit - '0');
  }
  return value;
}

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
  std::vector<double> numbers;
};

// Reads the rows below a header.
class Survey {
 public:
  Survey(const std::string& path, char separator, const std::vector<bool>& keeps_numbers)
      : file_(path, std::ios::binary), separator_(separator) {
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
      const std::optional<Cell> cell = next_cell();
      const Shape shape = cell ? shape_of(cell->text) : kText;
      if (!cell || (shape == kText && !is_plain_text(cell->text, cell->quoted))) {
        return 0;
      }
      column.shapes |= shape;
      column.keeps_numbers = column.keeps_numbers && (shape & ~kFinite) == 0;
      if (column.keeps_numbers) {
        column.numbers.push_back(number_in(cell->text, shape));
      }
      filled += is_visible(cell->text) ? 1 : 0;
    }
    return at_ > row_.size() ? filled : 0;
  }

  // Moves past a cell and its separator.
  std::optional<Cell> next_cell() {
    if (at_ > row_.size()) {
      return std::nullopt;
    }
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
      numbers[static_cast<R_xlen_t>(shapes.size())] = column.numbers;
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
