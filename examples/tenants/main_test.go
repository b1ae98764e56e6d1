package main

func Example() {
	main()
	// Output:
	// north: opened at 0
	// north: charged 10, owes 10
	// south: opened at 0
	// south: charged 5, owes 5
	// north: charged 20, owes 30
	// north: saved at 30
	// north: opened at 30
	// north: charged 1, owes 31
	// south: saved at 5
	// north: saved at 31
	// disk: closed
}
