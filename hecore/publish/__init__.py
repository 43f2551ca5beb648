"""The command line, the site builder and the browser runtime. Lessons never import this."""
