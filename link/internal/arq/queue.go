package arq

// Queue is first in, first out, and allocates only to grow. The zero value is empty.
type Queue[T any] struct {
	ring      []T
	head, len int
}

// Len is the number of items.
func (q *Queue[T]) Len() int { return q.len }

// At is the item that has i others before it.
func (q *Queue[T]) At(i int) *T { return &q.ring[(q.head+i)%len(q.ring)] }

// Push adds an item at the back.
func (q *Queue[T]) Push(item T) {
	if q.len == len(q.ring) {
		grown := make([]T, max(2*q.len, 8))
		copy(grown[copy(grown, q.ring[q.head:]):], q.ring[:q.head])
		q.ring, q.head = grown, 0
	}
	q.len++
	*q.At(q.len - 1) = item
}

// Pop takes the item at the front.
func (q *Queue[T]) Pop() (item T) {
	item, q.ring[q.head] = q.ring[q.head], item
	q.head, q.len = (q.head+1)%len(q.ring), q.len-1
	return item
}
