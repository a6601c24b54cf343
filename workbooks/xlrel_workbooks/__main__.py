from xlrel_workbooks._cli import main

main(prog_name="xlrel")
