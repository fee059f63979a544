package scheme

// LowerWeights bounds each carrier's weight by 1 over the mean of the unexplained powers around it.
// What is left of a neighbour, and of cutting it out, is uneven in time and frequency.
func LowerWeights(weight, powers []float32) {
	reach := min(max(len(weight)/32, 5), 12)
	var sum float64
	from, to := 0, 0
	for k := range weight {
		for ; to < min(k+reach+1, len(powers)); to++ {
			sum += float64(powers[to])
		}
		for ; from < k-reach; from++ {
			sum -= float64(powers[from])
		}
		if noise := float32(sum) / float32(to-from); noise*weight[k] > 1 {
			weight[k] = 1 / noise
		}
	}
}
