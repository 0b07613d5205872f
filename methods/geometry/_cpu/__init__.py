import numpy as np
from scipy.spatial import cKDTree
def axes_of_covariance(c):
    w, v = np.linalg.eigh(c)
    v = (v * np.where(v[:, 2:, :] < 0, -1, 1)).astype(np.float32)
    return np.maximum(w[:, ::-1], 0).astype(np.float32), v[:, :, 0].copy(), v[:, :, 2].copy()
class CpuBackend:
    def nearest(self, p, q, k):
        d, i = cKDTree(p).query(p if q is None else q, k, workers=-1)
        return i.reshape(-1, k).astype(np.int32), d.reshape(-1, k).astype(np.float32)
    def within(self, p, q, r):
        l = cKDTree(p).query_ball_point(p if q is None else q, r, return_sorted=True)
        return np.r_[0, np.cumsum([len(x) for x in l])], np.concatenate(l).astype(np.int32)
    def count_within(self, p, q, r):
        return cKDTree(p).query_ball_point(p if q is None else q, r, return_length=True, workers=-1).astype(np.int32)
    def covariance(self, p, q, k, r):
        if k:
            x = p[self.nearest(p, q, k)[0]]
            x -= x.mean(1, keepdims=True)
            return x.transpose(0, 2, 1) @ x / k
        o, i = self.within(p, q, r)
        return np.array([np.cov(p[i[a:b]].T, bias=True) if b > a + 1 else np.zeros((3, 3)) for a, b in zip(o, o[1:])])
    def principal_axes(self, p, q, k, r):
        return axes_of_covariance(self.covariance(p, q, k, r))
