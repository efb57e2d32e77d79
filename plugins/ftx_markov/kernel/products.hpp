// Rates as products of the model's numbers, so that a chain can be given other numbers later.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

namespace ftx {

using Product = uint32_t;
constexpr Product kZero = 0, kOne = 1;

class Products {
 public:
  std::vector<double> numbers;
  // Each product is an earlier one times one of the numbers.
  std::vector<uint32_t> earlier{kZero, kOne}, factors{0, 0};
  std::vector<double> values{0, 1};

  Product times(Product product, uint32_t factor) {
    if (product == kZero || numbers[factor] == 0) return kZero;
    auto [found, fresh] = known_.try_emplace(uint64_t{product} << 32 | factor, Product(values.size()));
    if (fresh) {
      earlier.push_back(product), factors.push_back(factor);
      values.push_back(values[product] * numbers[factor]);
    }
    return found->second;
  }

 private:
  std::unordered_map<uint64_t, Product> known_;
};

}  // namespace ftx
