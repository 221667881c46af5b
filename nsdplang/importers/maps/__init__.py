"""Sites, links and areas from maps. A layer is read as a table whose rows also have a geometry."""
