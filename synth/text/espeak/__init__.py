"""A front end for any language that eSpeak NG knows. It runs as a separate program, and is never linked."""
