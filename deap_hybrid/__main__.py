from deap_hybrid.command import main

if __name__ == "__main__":
    main(prog_name="deap-hybrid")
