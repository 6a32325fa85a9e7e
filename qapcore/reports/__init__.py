"""One description of the content, and a renderer for each of HTML, PowerPoint and Excel."""
