"""What only a script in the browser can do: save a file, and keep clicks and tabs in step."""
