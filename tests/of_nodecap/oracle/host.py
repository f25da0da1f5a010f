"""A command that hosts Python node programs over the protocol for nodes: python host.py [TEXT REPLACEMENT].

Each node is a real `Node` on a post of its own. With the two arguments, that edit is made to every reply.
"""

import json
import sys

from nodecap.cases.workloads import make_call
from nodecap.oracle.calls import _call, _listed
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.costs import Stats
from reference.model.message import Message
from reference.model.node import Setting
from reference.model.parameters import Parameters
from reference.model.post import Post
from reference.model.scheduler import Scheduler


def program_of(start, entry):
    async def primitive(node):
        return await make_call(start["problem"], node, _call(start["problem"], entry["input"]))

    return program_for(start["problem"], start["source"]) if start["problem"] in PROGRAMS else primitive


for line in sys.stdin:
    request = json.loads(line)
    if start := request.get("start"):
        post = Post(Stats(10**9, 10**9))
        scheduler = Scheduler(post)
        setting = Setting(int(start["seed"]), Parameters(hash_family=start.get("hash_family", "pseudorandom")))
        for entry in request["nodes"]:
            weights = dict(entry["neighbors"]) or dict.fromkeys(entry.get("input", {}).get("neighbors", ()), 1)
            scheduler.start(program_of(start, entry), entry["id"], start["n"], weights, setting)
    for entry in request["nodes"]:
        for sender, kind, payload in entry["inbox"]:
            message = Message()
            message.sender, message.kind, message.payload = sender, kind, tuple(map(int, payload))
            scheduler.deliver({kind: {entry["id"]: [message]}})
    scheduler.advance(request["round"])
    due = sorted(scheduler.due)
    scheduler.run(due)
    replies = {u: {"id": u, "send": []} for u in due}
    for kind, inboxes in post.mail.items():
        for to, messages in inboxes.items():
            for message in messages:
                replies[message.sender]["send"].append([to, kind, message.payload])
    post.mail.clear()
    post.reports.clear()
    for u, reply in replies.items():
        reply |= {"wake": scheduler.running[u].until} if u in scheduler.running else {"output": _listed(scheduler.outputs[u])}
    text = json.dumps({"nodes": list(replies.values())})
    print(text.replace(*sys.argv[1:]) if sys.argv[1:] else text, flush=True)
