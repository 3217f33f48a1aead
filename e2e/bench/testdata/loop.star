def main(n):
    state = {"sum": 0}
    i = 0
    while i < n:
        state["sum"] = state["sum"] + i
        i = i + 1
    return state["sum"]
