"""Small-strain deformation plasticity of a von Mises material, which is nonlinear elasticity by another name."""
