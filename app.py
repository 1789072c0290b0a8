from siteline_ui.shell import run_app

run_app()
