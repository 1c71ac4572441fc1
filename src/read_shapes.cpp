// One pass over delimited text that notes how each column's cells are written. It reads no values:
// it tells R/read-fast.R where the types that fread() chose have lost something.

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

namespace {

// Bits, as in `cell_shapes` in R/read-fast.R.
enum Shape : int {
  kBlank = 0,
  kPadded = 1,  // 007 or +7
  kHash = 2,    // #REF!
  kDate = 4,    // 2024-01-31
  kLocal = 8,   // 2024-01-31 14:30:00
  kUtc = 16,    // 2024-01-31T14:30:00Z
  kOffset = 32,
  kOther = 64,
};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_padding(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '"'; }

std::string_view trimmed(std::string_view cell) {
  while (!cell.empty() && is_padding(cell.front())) {
    cell.remove_prefix(1);
  }
  while (!cell.empty() && is_padding(cell.back())) {
    cell.remove_suffix(1);
  }
  return cell;
}

// `cell` starts with an ISO date.
Shape stamp_shape(std::string_view cell) {
  constexpr std::size_t kDateSize = 10;
  constexpr std::size_t kStampSize = 19;
  if (cell.size() == kDateSize) {
    return kDate;
  }
  if (cell.size() < kStampSize) {
    return kOther;
  }
  if (cell.back() == 'Z') {
    return kUtc;
  }
  return cell.find_first_of("+-", kStampSize) == std::string_view::npos ? kLocal : kOffset;
}

Shape shape_of(std::string_view cell) {
  if (cell.empty() || cell == "NA") {
    return kBlank;
  }
  if (cell[0] == '#') {
    return kHash;
  }
  const std::string_view digits = cell.substr(cell[0] == '-' ? 1 : 0);
  if (cell[0] == '+' || cell == "-0" ||
      (digits.size() > 1 && digits[0] == '0' && is_digit(digits[1]))) {
    return kPadded;
  }
  const bool dated = cell.size() >= 10 && cell[4] == '-' && cell[7] == '-' && is_digit(cell[9]);
  return dated ? stamp_shape(cell) : kOther;
}

// Where the cell that begins at `from` ends, or npos if it runs on to the next line.
std::size_t cell_end(std::string_view line, std::size_t from, char separator) {
  bool quoted = false;
  while (from < line.size() && (line[from] == ' ' || line[from] == '"' || quoted)) {
    quoted = quoted != (line[from] == '"');
    ++from;
  }
  return quoted ? std::string_view::npos : std::min(line.find(separator, from), line.size());
}

// Reads rows below a header, and keeps the union of each column's shapes.
class ShapeSurvey {
 public:
  ShapeSurvey(const std::string& path, char separator, std::size_t width)
      : file_(path, std::ios::binary), separator_(separator), shapes_(width) {
    std::getline(file_, row_);
  }

  // The number of rows, or -1 if one is irregular.
  double run() {
    constexpr std::int64_t kInterruptRows = 1 << 18;
    std::int64_t rows = 0;
    while (std::getline(file_, row_)) {
      if (shapes_.size() > 1 && (row_.empty() || row_ == "\r")) {
        continue;
      }
      if (!note_row()) {
        return -1;
      }
      if (++rows % kInterruptRows == 0) {
        Rcpp::checkUserInterrupt();
      }
    }
    return static_cast<double>(rows);
  }

  const std::vector<int>& shapes() const { return shapes_; }

 private:
  // False if the row is empty, holds a NUL, or is not as wide as the header.
  bool note_row() {
    std::size_t from = 0;
    bool filled = false;
    for (int& shapes : shapes_) {
      const std::size_t end = from > row_.size() ? std::string::npos : whole_cell_end(from);
      if (end == std::string::npos) {
        return false;
      }
      const std::string_view cell = trimmed(std::string_view(row_).substr(from, end - from));
      shapes |= shape_of(cell);
      filled = filled || !cell.empty();
      from = end + 1;
    }
    return filled && from > row_.size() && row_.find('\0') == std::string::npos;
  }

  // Adds lines to the row until the cell closes. A very long one is more likely a stray quote.
  std::size_t whole_cell_end(std::size_t from) {
    constexpr int kMaxLines = 100;
    std::size_t end = cell_end(row_, from, separator_);
    for (int lines = 1; end == std::string::npos && lines < kMaxLines; ++lines) {
      std::string line;
      if (!std::getline(file_, line)) {
        break;
      }
      row_ += line;
      end = cell_end(row_, from, separator_);
    }
    return end;
  }

  std::ifstream file_;
  char separator_;
  std::vector<int> shapes_;
  std::string row_;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List survey_shapes(const std::string& path, char separator, int width) {
  ShapeSurvey survey(path, separator, static_cast<std::size_t>(width));
  const double rows = survey.run();
  return Rcpp::List::create(Rcpp::Named("rows") = rows, Rcpp::Named("shapes") = survey.shapes());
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
