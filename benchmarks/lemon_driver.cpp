// Times LEMON's perfect matching. Input: n, the number of edges, then "u v cost" for each.
// Output: the seconds of the best of three runs, and the matching's cost (-1 if there is none).
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <chrono>
#include <iostream>

int main() {
  using Graph = lemon::SmartGraph;
  using Weights = Graph::EdgeMap<long long>;
  std::ios::sync_with_stdio(false);
  int nodes, edges;
  std::cin >> nodes >> edges;
  Graph graph;
  Weights weight(graph);
  for (int u = 0; u < nodes; ++u) graph.addNode();
  for (long long u, v, cost; edges-- && std::cin >> u >> v >> cost;)
    weight[graph.addEdge(graph.nodeFromId(u), graph.nodeFromId(v))] = -cost;
  double best = 1e9;
  long long total = -1;
  for (int round = 0; round < 3; ++round) {
    auto start = std::chrono::steady_clock::now();
    lemon::MaxWeightedPerfectMatching<Graph, Weights> matching(graph, weight);
    if (matching.run()) total = -matching.matchingWeight();
    std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best = std::min(best, taken.count());
  }
  std::cout << best << " " << total << "\n";
}
