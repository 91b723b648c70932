"""The app. `model` holds what is shown, `panes` and `dialogs` draw it, `keys` names each action."""
