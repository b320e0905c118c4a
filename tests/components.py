"""A component alone in Amaranth's simulator, from rows of inputs to rows of outputs."""

from amaranth.hdl import Value
from amaranth.lib.wiring import In
from amaranth.sim import Simulator


def ports_of(component):
    """The inputs and the outputs, by names such as `lock.state`."""
    inputs, outputs = {}, {}
    for path, member, value in component.signature.flatten(component):
        side = inputs if member.flow == In else outputs
        side[".".join(map(str, path))] = Value.cast(value)
    return inputs, outputs


def simulated(component, rows, watched=lambda row: True):
    """Each row sets some inputs for a clock. Gives the outputs in the `watched` ones."""
    (inputs, outputs), seen = ports_of(component), []

    async def bench(context):
        for row in rows:
            for name, value in row.items():
                context.set(inputs[name], value)
            if watched(row):
                seen.append({name: context.get(port) for name, port in outputs.items()})
            await context.tick()

    simulator = Simulator(component)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return seen
