def multiple_of_three(arguments):
    if arguments["n"] % 3 == 0:
        return 1
    return 0

def main(n):
    state = {"found": 0}
    i = 0
    while i < n:
        state["found"] = state["found"] + multiple_of_three({"n": i})
        i = i + 1
    return state["found"]
