"""A hoist with a slack rope and a sticking brake, here and in Exudyn.

The brake of a light motor closes while 10 t rises at 1 m/s. The drum stops faster than the load, which flies, falls
back into the rope, and pulls the brake through. The rope has no damper, so both tools have the same contact law.
The reference is cranedyn at rtol 1e-12, which Exudyn has to meet too.
"""

import numpy as np
from three_masses import DRUM, MASS, RADIUS, RATIO, ROPE, SHAFT, SHAFT_DAMPING, G, exudyn_run, our_scenario

import cranedyn

ROTOR, BRAKE, SPEED = 0.03, 500.0, 1.0
BRISTLES = (1e4, 1e5, 1e6, 1e7, 1e8)
"""Stiffnesses of the sticking brake, in N·m/rad. Exudyn has no rigid sticking."""
METHODS = ("GeneralizedAlpha", "TrapezoidalIndex2", "VelocityVerlet", "RK33", "RK44")


def scenario(engine, rtol):
    brake = {"type": "brake", "torque": f"{BRAKE} N*m", "inertia": f"{ROTOR} kg*m^2"}
    start = {"initial": {"brake.speed": f"{SPEED * RATIO / RADIUS} rad/s"}}
    return our_scenario(engine, rtol, [brake], 0.0, start)


def reference():
    result = cranedyn.simulate(scenario("compiled", 1e-12))
    assert result["rope.force.min"] == 0
    assert [event.event for event in result.events if event.element == "brake"].count("stands still") > 1
    return result["rope.force"]


def with_exudyn(method, bristle, substeps):
    """Exudyn's own bristle friction and limit stop, with no Python in its loop."""
    import exudyn
    from exudyn import itemInterface as items

    container = exudyn.SystemContainer()
    system, weight = container.AddSystem(), MASS * G
    # The drum's angle and the load's height count from a shaft and a rope that carry nothing.
    drum = -weight * RADIUS / SHAFT
    start = {
        "referenceCoordinates": [0.0] * 3,
        "initialCoordinates": [0.0, drum, drum * RADIUS - weight / ROPE],
        "initialCoordinates_t": [SPEED * RATIO / RADIUS, SPEED / RADIUS, SPEED],
    }
    node = system.AddNode(items.NodeGenericODE2(numberOfODE2Coordinates=3, **start))
    twist = np.outer(*[[1 / RATIO, -1, 0]] * 2)
    matrices = {"stiffnessMatrix": SHAFT * twist, "dampingMatrix": SHAFT_DAMPING * twist}
    masses = np.diag([ROTOR, DRUM, MASS])
    system.AddObject(
        items.ObjectGenericODE2(nodeNumbers=[node], massMatrix=masses, forceVector=[0, 0, -weight], **matrices)
    )
    places = [(system.AddNode(items.NodePointGround()), 0), (node, 0), (node, 1), (node, 2)]
    frame, rotor, drum, load = (
        system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=owner, coordinate=at)) for owner, at in places
    )

    def connect(markers, modes, **keys):
        data = system.AddNode(items.NodeGenericData(initialCoordinates=modes, numberOfDataCoordinates=3))
        system.AddObject(items.ObjectConnectorCoordinateSpringDamperExt(markerNumbers=markers, nodeNumber=data, **keys))

    sticking = {"stickingStiffness": bristle, "stickingDamping": np.sqrt(bristle * ROTOR)}
    connect([frame, rotor], [1, 0, 0], dynamicFrictionForce=BRAKE, **sticking)
    stop = {"useLimitStops": True, "limitStopsLower": -1e9, "limitStopsUpper": 0.0, "limitStopsStiffness": ROPE}
    connect([load, drum], [0, 0, 1], factor1=RADIUS, **stop)
    run = exudyn_run(container, system, node, method, substeps, ["Coordinates"])
    return lambda: ROPE * np.maximum(run()[0] @ [0, RADIUS, -1], 0)
