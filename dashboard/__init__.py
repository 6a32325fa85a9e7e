"""The Streamlit app. Nothing in it is public."""
