"""A scripted operator, and a tap on a simulated instrument's wire."""

from antbench.interaction import Operator


class Person(Operator):
    def __init__(self, *answers):
        self.answers = list(answers)
        self.instructions, self.warnings = [], []

    def instruct(self, message):
        self.instructions.append(message)

    rehearse = instruct

    def ask(self, question):
        return self.answers.pop(0)

    def warn(self, message):
        self.warnings.append(message)


def overhear(bench, role):
    """A list that grows by each message that the role's device gets from now on."""
    device, heard = bench.simulator.device(role), []
    receive = device.receive

    def listen(data):
        heard.append(data.decode().strip())
        return receive(data)

    device.receive = listen
    return heard
