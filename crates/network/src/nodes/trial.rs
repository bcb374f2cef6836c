//! The clusters that hold pipes of mixed flow. They are solved on trial, and may take several
//! steps within one of the others.

use kinepipe_kinetic_scheme::Port;

use super::Nodes;
use super::cluster::Cluster;
use crate::Error;
use crate::device::Clock;

impl<'a> Nodes<'a> {
    fn each_adaptive(
        &mut self,
        mut visit: impl FnMut(&mut Cluster<'a>, &mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.adaptive.iter().try_for_each(|&[group, cluster, first]| {
            let cluster = &mut self.groups[group].clusters[cluster];
            let heads = &mut self.heads[first..first + cluster.nodes.len()];
            visit(cluster, heads)
        })
    }

    fn change_adaptive(&mut self, mut change: impl FnMut(&mut Cluster<'a>, &mut [f64])) {
        let _infallible = self.each_adaptive(|cluster, heads| {
            change(cluster, heads);
            Ok(())
        });
    }

    /// Solves them from the last trial, and commits nothing.
    pub fn solve_on_trial(&mut self, ports: &[Port], clock: Clock) -> Result<(), Error> {
        let cavitation = self.cavitation;
        self.each_adaptive(|cluster, heads| cluster.solve(ports, heads, clock, cavitation))
    }

    /// Goes back to the last step.
    pub fn undo_trial(&mut self) {
        self.change_adaptive(Cluster::undo);
    }

    /// Takes the trial as the last step, but tells no device.
    pub fn keep_trial(&mut self) {
        self.change_adaptive(|cluster, heads| {
            cluster.nodes.iter_mut().zip(heads).for_each(|(node, head)| node.accepted = *head);
            cluster.members.iter_mut().for_each(|member| member.accepted = member.discharge);
        });
    }

    /// Takes the trial as a step.
    pub fn commit_trial(&mut self, clock: Clock) -> Result<(), Error> {
        let cavitation = self.cavitation;
        self.each_adaptive(|cluster, heads| {
            let nodes = cluster.nodes.iter_mut().zip(&*heads);
            nodes.for_each(|(node, head)| node.integral += clock.time_step * head);
            cluster.commit(heads, clock, cavitation)
        })
    }

    /// Makes each head its mean over the steps since the last call, which took this long.
    pub fn average_trials(&mut self, span: f64) {
        self.change_adaptive(|cluster, heads| {
            for (node, head) in cluster.nodes.iter_mut().zip(heads) {
                *head = std::mem::take(&mut node.integral) / span;
            }
        });
    }
}
