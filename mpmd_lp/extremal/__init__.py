"""The worst case: of any algorithm, and of Greedy Dual under any ties."""
