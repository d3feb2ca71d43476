"""An outside command to copy, in any language: read the instance, and print a design as JSON.

tandem-mip compare P06 P08 --methods ils --command "python heuristics/greedy_command.py {seed}"
"""

import json
import random
import sys

instance = json.load(sys.stdin)
flows, names = instance["flows"], instance["stations"]
free = list(range(len(names)))
random.Random(int(sys.argv[1])).shuffle(free)

# The loops take turns to pick the free station that has the most flow with them.
loops = [[free.pop()] for _ in range(instance["loops"])]
while free:
    loop = min(loops, key=len)
    pulls = {i: sum(flows[i][k] + flows[k][i] for k in loop) for i in free}
    loop.append(max(pulls, key=pulls.get))
    free.remove(loop[-1])

print(json.dumps({"loops": [{"stations": [names[i] for i in loop]} for loop in loops]}))
