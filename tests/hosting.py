"""Python node programs behind the protocol for nodes. Each is a real `Node`, on a post of its own."""

import json

from nodecap.base.big_integers import as_integers
from nodecap.oracle.calls import as_lists, read_call
from proofs_checks.calls import make_call
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.costs import Stats
from reference.model.message import Message
from reference.model.node import Setting
from reference.model.post import Post
from reference.model.scheduler import Scheduler


class Host:
    """Call it with a request, and it gives the reply. Close it after one run."""

    def __init__(self):
        self.post = Post(Stats(10**9, 10**9))
        self.scheduler = Scheduler(self.post)
        self.close = self.scheduler.close

    def start(self, start, entry):
        async def primitive(node):
            call = {key: value if key == "function" else as_integers(value) for key, value in given.items()}
            return await make_call(problem, node, read_call(problem, call))

        problem, given = start["problem"], entry.get("input", {})
        program = program_for(problem, start["source"]) if problem in PROGRAMS else primitive
        weights = dict(entry["neighbors"]) or dict.fromkeys(given.get("neighbors", ()), 1)
        self.scheduler.start(program, entry["id"], start["n"], weights, Setting(int(start["seed"])))

    def __call__(self, line):
        request, scheduler = json.loads(line), self.scheduler
        for entry in request["nodes"]:
            if "start" in request:
                self.start(request["start"], entry)
            for sender, kind, payload in entry["inbox"]:
                message = Message()
                message.sender, message.kind, message.payload = sender, kind, tuple(map(int, payload))
                scheduler.deliver({kind: {entry["id"]: [message]}})
        scheduler.advance(request["round"])
        replies = {u: {"id": u, "send": []} for u in sorted(scheduler.due)}
        scheduler.run(replies)
        for kind, inboxes in self.post.mail.items():
            for to, messages in inboxes.items():
                for message in messages:
                    replies[message.sender]["send"].append([to, kind, message.payload])
        self.post.mail.clear()
        for u, reply in replies.items():
            is_running = u in scheduler.running
            reply |= (
                {"wake": scheduler.running[u].until}
                if is_running
                else {"output": as_lists(scheduler.outputs[u])}
            )
        return json.dumps({"nodes": list(replies.values())}).encode()
