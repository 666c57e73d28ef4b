"""A template for your own problem. Copy it, fill in the three steps, and run it in either way:

python template.py
deap-hybrid solve custom template.py --time-limit 10 --workers 2
"""

from deap_hybrid import problems, solve

# 1. Load your data.
values = [7, 3, 9, 4, 8, 1]


# 2. Rate a solution, which is a list of ints. Return one number.
def objective(solution):
    return sum(values[item] for item in solution)


# 3. Keep the line for your kind of solution. Add maximize=True if more is better.
problem = problems.Subset(objective, n=6, k=3)  # k different items out of 0 to n - 1
# problem = problems.Permutation(objective, n=6)  # 0 to n - 1 in some order
# problem = problems.Choices(objective, levels=[3, 6, 2])  # a level for each attribute
# problem = problems.Cover(objective, covers=[[1, 1, 0], [0, 1, 1]])  # bits that must cover
# problem = problems.ConvexInteger(objective, [0, 0], [5, 5], [lambda x: 3 - x[0] - x[1]])

if __name__ == "__main__":
    result = solve(problem, seed=1)
    print(result.objective, result.solution)
