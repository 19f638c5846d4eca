//! Strongly connected components, by Tarjan's algorithm without recursion.

/// The components that can be reached from `roots`, each after those that it points to.
pub fn components<S: AsRef<[u32]>>(
    successors: &[S],
    roots: impl IntoIterator<Item = u32>,
) -> Vec<Vec<u32>> {
    const UNSEEN: u32 = u32::MAX;
    const FINISHED: u32 = u32::MAX - 1;
    // The lowest place on `open` that each vertex is known to reach.
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut found = Vec::new();
    for root in roots {
        let mut path = Vec::new();
        let mut entering = (lowest[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                lowest[vertex as usize] = open.len() as u32;
                path.push((vertex as usize, open.len(), 0));
                open.push(vertex);
            }
            let Some((vertex, place, next_edge)) = path.last_mut() else {
                break;
            };
            match successors[*vertex].as_ref().get(*next_edge) {
                Some(&next) if lowest[next as usize] == UNSEEN => entering = Some(next),
                Some(&next) => {
                    lowest[*vertex] = lowest[*vertex].min(lowest[next as usize]);
                    *next_edge += 1;
                }
                None => {
                    if lowest[*vertex] as usize == *place {
                        let component = open.split_off(*place);
                        for &member in &component {
                            lowest[member as usize] = FINISHED;
                        }
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn components_follow_those_they_point_to() {
        let edges = [vec![1], vec![2, 3], vec![1], vec![3], vec![0]];
        assert_eq!(components(&edges, [0]), [vec![3], vec![1, 2], vec![0]]);
    }
}
