// The checksum of zip archives, which base R does not offer.

#include <Rcpp.h>

#include <array>
#include <cstdint>

namespace {

constexpr std::array<std::uint32_t, 256> byte_remainders() {
  constexpr std::uint32_t kPolynomial = 0xEDB88320;
  std::array<std::uint32_t, 256> remainders{};
  for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
    std::uint32_t remainder = byte;
    for (int bit = 0; bit < 8; ++bit) {
      remainder = (remainder >> 1U) ^ ((remainder & 1U) != 0 ? kPolynomial : 0);
    }
    remainders[byte] = remainder;
  }
  return remainders;
}

}  // namespace

// The CRC-32 of some bytes whose own is `checksum`, followed by `bytes`. That of no bytes is 0.
// [[Rcpp::export(rng = false)]]
double extend_crc32(double checksum, const Rcpp::RawVector& bytes) {
  static constexpr std::array<std::uint32_t, 256> kRemainders = byte_remainders();
  std::uint32_t state = ~static_cast<std::uint32_t>(checksum);
  for (const Rbyte byte : bytes) {
    state = (state >> 8U) ^ kRemainders[(state ^ byte) & 0xFFU];
  }
  return ~state;
}
