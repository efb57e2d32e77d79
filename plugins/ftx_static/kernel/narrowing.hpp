// Anneals a variable order, so that little has to be remembered from each level to the next.
#pragma once

#include <cmath>
#include <random>

#include "netlist.hpp"

namespace ftx {

class Narrower {
 public:
  explicit Narrower(const Netlist& netlist) : netlist_(netlist), uses_(netlist.root() + 1) {
    for (const Gate& gate : netlist.gates)
      for (Wire wire : gate.second) ++uses_.at(wire >> 1);
    for (double size = 1; size < 1e250; size *= kGrowth) size_of_.push_back(size);
  }

  // Each try exchanges two neighbouring runs of variables.
  std::vector<Signal> anneal(const Budget& budget, std::vector<Signal> order, size_t tries, uint64_t seed) {
    std::mt19937_64 random(seed);
    double now = log_size(order);
    for (size_t i = 0; i < tries; ++i) {
      budget.poll();
      size_t first = 1 + random() % (i % 4 ? 3 : 20), second = 1 + random() % (order.size() / (i % 3 ? 8 : 1) + 1);
      if (random() % 2) std::swap(first, second);
      if (first + second > order.size()) continue;
      auto start = order.begin() + random() % (order.size() - first - second + 1);
      std::rotate(start, start + first, start + first + second);
      double then = log_size(order), heat = kHeat * (1 - double(i) / tries);
      if (then <= now || double(random() >> 40) < std::exp((now - then) / heat) * (1 << 24)) now = then;
      else std::rotate(start, start + second, start + first + second);
    }
    return order;
  }

 private:
  static constexpr double kGrowth = 1.4;  // of a level, for each bit: most patterns are impossible or alike
  static constexpr double kHeat = 0.02;

  // A gate is remembered from its first input of its own until its last input is known.
  // A shared signal is remembered until all its gates are.
  double log_size(const std::vector<Signal>& order) {
    known_.assign(uses_.size(), 0), needed_.assign(uses_.size(), 0), change_.assign(order.size(), 0);
    for (Level level = 0; level < order.size(); ++level) known_[order[level]] = level;
    for (Signal gate = netlist_.variables + 1; gate < uses_.size(); ++gate) {
      Level last = 0, first = kTerminal;
      for (Wire wire : netlist_.inputs(gate)) {
        last = std::max(last, known_[wire >> 1]);
        first = std::min(first, uses_[wire >> 1] == 1 ? known_[wire >> 1] : kTerminal);
      }
      first = std::min(first, known_[gate] = last);
      ++change_[first], --change_[last];
      for (Wire wire : netlist_.inputs(gate)) needed_[wire >> 1] = std::max(needed_[wire >> 1], first);
    }
    for (Signal signal = 1; signal < uses_.size(); ++signal)
      ++change_[known_[signal]], --change_[std::max(known_[signal], needed_[signal])];
    double size = 0;
    size_t bits = 0;
    for (int change : change_) size += size_of_[std::min(bits += change, size_of_.size() - 1)];
    return std::log(size);
  }

  const Netlist& netlist_;
  std::vector<uint32_t> uses_;
  std::vector<Level> known_, needed_;
  std::vector<int> change_;
  std::vector<double> size_of_;
};

}  // namespace ftx
