class MultiScale:
    pass
