from fekcal.model import Sketch, define


@define(alpha=(0.2, 0.75))
def tapered_dcb(alpha, front_height=0.1, back_height=0.3, front_distance=0.08, hole_diameter=0.05):
    """A double cantilever beam whose straight taper keeps K nearly constant; a and W run from the load line.

    front_height: height of one arm at the front face
    back_height: height of one arm at the back face
    front_distance: load line to the front face
    hole_diameter: diameter of the pin holes
    """
    mouth = (-front_distance, 0)
    body = Sketch(symmetric=True)
    body.outline(mouth, (1, 0), (1, back_height), (-front_distance, front_height))
    body.crack(mouth, (alpha, 0))
    body.loading("pin").pin(body.hole((0, front_height / 2), diameter=hole_diameter), force=(0, 1))
    body.opening("cmod", mouth)
    body.load_point()
    return body
