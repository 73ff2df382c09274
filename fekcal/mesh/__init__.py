"""PlaneBody → tagged mesh."""
