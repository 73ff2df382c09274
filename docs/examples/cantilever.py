from fekcal.model import Sketch, define


@define(alpha=(0.1, 0.8))
def cantilever(alpha, arm=4.0, root=1.0, overhang=0.5):
    """A clamped cantilever, cracked from its top face; W is its depth.

    arm: crack to the load
    root: clamp to the crack
    overhang: load to the free end
    """
    end = arm + overhang
    body = Sketch()
    body.outline((-root, -1), (end, -1), (end, 0), (-root, 0))
    body.crack((0, 0), (0, -alpha))
    body.support((-root, -1), (-root, 0))
    body.loading("end").force((arm, 0), (0, -1))
    body.opening("cmod", (0, 0))
    body.load_point()
    return body
