"""An unpaced line as a SimPy model. It knows nothing of the recurrence.

Each unit is a process, which holds an operator or a buffer place until it has the next one.
"""

from collections import defaultdict
from itertools import cycle

import simpy


def finishing_times(evaluation, buffers, variants, factor):
    """When each unit leaves the line. `factor(task, unit)` stretches a task's stated time."""
    env = simpy.Environment()
    stations = [_Station(env, evaluation, here.number) for here in evaluation.stations]
    # Units between the exits of two stations are in the buffer, or in the second one's hands.
    room = [
        simpy.Resource(env, places + station.operators)
        for places, station in zip((0, *buffers), stations, strict=True)
    ]
    finished = []

    def build(unit, variant, place):
        for index, station in enumerate(stations):
            ahead, gone = station.last_gone, env.event()
            station.last_gone = gone
            with station.staff.request() as operator:
                yield operator
                yield from station.work(variant, lambda task: factor(task, unit))
                if ahead:
                    yield ahead
                following = None
                if index + 1 < len(stations):
                    following = room[index + 1].request()
                    yield following
            room[index].release(place)
            place = following
            gone.succeed()
        finished.append(env.now)

    def launch():
        for unit, variant in enumerate(variants):
            place = room[0].request()
            yield place
            env.process(build(unit, variant, place))

    env.process(launch())
    env.run()
    return finished


class _Station:
    def __init__(self, env, evaluation, number):
        self.env, self.instance, self.last_gone = env, evaluation.instance, None
        workplaces = [here for here in evaluation.workplaces if here.number == number]
        self.operators = workplaces[0].operators
        self.staff = simpy.Resource(env, self.operators)
        self.order = next(here.tasks for here in evaluation.stations if here.number == number)
        self.steps = defaultdict(list)
        for here in workplaces:
            machines = {task.id: _Machines(env, task) for task in here.schedule.tasks}
            for variant in range(len(self.instance.variants)):
                steps = [step for step in here.steps(variant=variant) if step.share]
                self.steps[variant].append([(s.task, s.time, machines[s.task.id]) for s in steps])

    def work(self, variant, factor):
        """Each position's operator is a process. Machines are booked in the order of the units."""
        jobs = [
            [(task, time * factor(task.id), machines.book()) for task, time, machines in steps]
            for steps in self.steps[variant]
        ]
        if len(jobs) == 1:
            yield from self._operate(jobs[0], {})
        else:
            ended = {task.id: self.env.event() for job in jobs for task, _, _ in job}
            yield self.env.all_of([self.env.process(self._operate(job, ended)) for job in jobs])

    def _operate(self, job, ended):
        for task, time, booking in job:
            for other in self.order[: self.order.index(task.id)] if ended else ():
                rows = self.instance.row_of[other], self.instance.row_of[task.id]
                if other in ended and self.instance.precedes(*rows):
                    yield ended[other]
            if booking:
                free, unloaded = booking
                yield free
                run = self.env.timeout(time + task.machine_time)
                run.callbacks.append(lambda _, unloaded=unloaded: unloaded.succeed())
            yield self.env.timeout(time)
            if ended:
                ended[task.id].succeed()


class _Machines:
    def __init__(self, env, task):
        self.env, self.turns = env, cycle(range(task.machines))
        self.free = [env.timeout(0) for _ in range(task.machines if task.machine_time else 0)]

    def book(self):
        """The event at which the next machine is free, and the one that frees it again."""
        if not self.free:
            return None
        turn = next(self.turns)
        before, self.free[turn] = self.free[turn], self.env.event()
        return before, self.free[turn]
